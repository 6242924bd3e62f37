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
  heap[place] = entry
  entry.place = place
end

local function sift(heap, entry, place)
  local parent = math.floor(place / 2)
  while parent > 0 and is_before(entry, heap[parent]) do
    put(heap, heap[parent], place)
    place = parent
    parent = math.floor(place / 2)
  end
  while heap[place * 2] do
    local child = place * 2
    if heap[child + 1] and is_before(heap[child + 1], heap[child]) then
      child = child + 1
    end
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
  entry.at = at
  entry.order = heap.count
  sift(heap, entry, entry.place or #heap + 1)
end

---@generic T: sign.Timed
---@param heap T[] not empty
---@return T
function timers.pop(heap)
  local first = heap[1]
  local last = table.remove(heap)
  if last ~= first then
    sift(heap, last, 1)
  end
  first.place = nil
  return first
end

return timers
