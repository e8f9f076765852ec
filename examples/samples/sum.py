def describe(items):
    return f"{len(items)} items make {sum(items):,}"


print(describe([1, 2, 3]))
