-- Seeded, and the same on every Lua. Returns a function that gives a whole number in a range.
return function(seed)
  return function(least, most)
    seed = seed * 16807 % 2147483647
    return least + math.floor(seed / 2147483647 * (most - least + 1))
  end
end
