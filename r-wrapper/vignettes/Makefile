# With a Makefile here, R does not give the stub to LaTeX. The page is made beforehand: see rwanda.Rnw.
all:
	cp ../inst/doc/rwanda.html rwanda.html

clean:
	rm -f rwanda.tex
