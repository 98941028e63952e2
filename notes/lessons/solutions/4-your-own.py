def palindrome(x):
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))
