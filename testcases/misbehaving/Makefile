hw3a: hw3a.c
	$(CC) -pthread -o $@ $<
