"""Where the `nsumnet` command starts, as does `python -m nsumnet`."""

import gc


def run() -> None:
    # What is imported lives to the end. Searching it for garbage again and again would take a fifth of a short run.
    gc.disable()
    from nsumnet.cli import main

    gc.freeze()
    gc.enable()
    main(prog_name="nsumnet")


if __name__ == "__main__":
    run()
