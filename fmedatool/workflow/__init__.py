"""Find a project's files and take them down the road from readers to writers."""
