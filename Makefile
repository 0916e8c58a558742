.PHONY: demo app test install docs style lint check platforms sanitize coverage site bench validate clean

# Packages that only this checkout needs are kept apart from the user's own.
export PREDATION_LIBRARY ?= $(CURDIR)/.packages
export R_LIBS := $(PREDATION_LIBRARY)$(if $(R_LIBS),$(if $(filter Windows_NT,$(OS)),;,:)$(R_LIBS))

demo: install
	Rscript tools/demo.R

app: install
	Rscript tools/dependencies.R Config/Needs/app
	Rscript -e 'predation::predation_app(browse = TRUE)'

test: install
	Rscript tools/dependencies.R Config/Needs/test
	Rscript tools/test.R

install:
	Rscript tools/install.R

docs:
	Rscript tools/dependencies.R Config/Needs/development
	Rscript -e 'roxygen2::roxygenise()'

style:
	Rscript tools/dependencies.R Config/Needs/style
	Rscript -e 'invisible(styler::style_dir(filetype = c("R", "Rmd")))'
	clang-format -i src/*.c src/*.h inst/benchmarks/*.c tools/platforms/*.[ch]

# lintr reads the installed package to learn which functions exist.
lint: install
	Rscript tools/dependencies.R Config/Needs/development
	Rscript tools/lint.R
	bash tools/lint-c.sh

check:
	Rscript tools/dependencies.R Suggests
	bash tools/check.sh

platforms:
	bash tools/platforms.sh

sanitize:
	Rscript tools/dependencies.R Suggests
	bash tools/sanitize.sh

coverage:
	Rscript tools/dependencies.R Suggests Config/Needs/coverage
	Rscript tools/coverage.R

site: install
	Rscript tools/dependencies.R Suggests Config/Needs/website
	Rscript tools/site.R

bench: install
	Rscript tools/dependencies.R Suggests
	Rscript tools/bench.R

validate: install
	Rscript tools/dependencies.R Suggests
	Rscript inst/validation/intervals.R
	Rscript inst/validation/population.R
	Rscript inst/validation/ipm.R

clean:
	rm -f src/*.o src/*.so src/*.dll herd-forecast.png sheep-control.png
