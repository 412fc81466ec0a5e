# Prints without a pause.
hw3a:
	yes | head -c 1000000000
