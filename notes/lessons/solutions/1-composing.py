def rotate(bit, size, j):
    return bit((j + 1) % size)
