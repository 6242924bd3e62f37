-- A binary heap of tasks, the one that is due first on top. Equal times keep their order.

---@class sign.Timed
---@field at number
---@field order integer
---@field place? integer in the heap, while it is there

local timers = {}

local function is_before(one, other)
  return one.at < other.at or one.at == other.at and one.order < other.order
end

local function put(heap, entry, place)
  heap[place], entry.place = entry, place
end

local function settle(heap, entry, place)
  local parent = math.floor(place / 2)
  while parent > 0 and is_before(entry, heap[parent]) do
    put(heap, heap[parent], place)
    place, parent = parent, math.floor(parent / 2)
  end
  while heap[place * 2] do
    local child = place * 2
    child = heap[child + 1] and is_before(heap[child + 1], heap[child]) and child + 1 or child
    if not is_before(heap[child], entry) then
      break
    end
    put(heap, heap[child], place)
    place = child
  end
  put(heap, entry, place)
end

---Adds an entry, or moves it.
---@param heap {[integer]: sign.Timed, count: integer} `count` is of all that were ever set
---@param entry sign.Timed
---@param at number
function timers.set(heap, entry, at)
  heap.count = heap.count + 1
  entry.at, entry.order = at, heap.count
  settle(heap, entry, entry.place or #heap + 1)
end

---@param heap sign.Timed[] not empty
---@return sign.Timed
function timers.pop(heap)
  local first, last = heap[1], table.remove(heap)
  if last ~= first then
    settle(heap, last, 1)
  end
  first.place = nil
  return first
end

return timers
