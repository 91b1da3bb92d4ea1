"""`python -m nsumnet` is the `nsumnet` command."""

from nsumnet.cli import main

if __name__ == "__main__":
    main(prog_name="nsumnet")
