# Builds the website in docs/ from the installed package, without the network.
options(pkgdown.internet = FALSE)
pkgdown::build_site(install = FALSE, new_process = FALSE, preview = FALSE)
