const total = [1, 2, 3]
  .reduce((sum, item) => sum + item, 0)
console.log(`They make ${total}`)
