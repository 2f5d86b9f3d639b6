# For the linters. The tests link their own copies with the installed libraries.
executable('released_api', 'released_api.c', dependencies: libtesela)
