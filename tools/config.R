# Writes src/Makevars from its template.
template <- readLines("src/Makevars.in")
writeLines(template, "src/Makevars")
