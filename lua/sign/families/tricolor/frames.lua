-- Sorts a decoded tricolor message into frames of character cells.

---@class sign.TricolorCell
---@field char? string
---@field field? "time"|"date"
---@field index? integer which of the field's characters; none for all of them
---@field color string
---@field flash boolean

---Large characters, or two lines of small ones.
---@class sign.TricolorRun
---@field small boolean
---@field [integer] sign.TricolorCell[] its lines

---@class sign.TricolorFrame
---@field effect string
---@field align? string
---@field pauses {seconds: number, run: sign.TricolorRun?, column: integer?}[] each after a cell
---@field freeze? true
---@field runs sign.TricolorRun[]

local FIELD_CELLS = { time = 5, date = 9 }

local function current_frame(walk)
  if not walk.frame then
    walk.frame = { effect = "scroll", pauses = {}, runs = {} }
    table.insert(walk.frames, walk.frame)
  end
  return walk.frame
end

local function current_run(walk)
  local frame = current_frame(walk)
  local small = walk.double or frame.effect:find("^double_") ~= nil
  local run = frame.runs[#frame.runs]
  if not run or run.small ~= small then
    run = { small = small, next_line = 1, {}, small and {} or nil }
    table.insert(frame.runs, run)
  end
  return run
end

local function add_cell(walk, line, cell)
  local last = line[#line]
  if cell.field and current_run(walk).small then
    local continues = last and last.field == cell.field and last.index < FIELD_CELLS[cell.field]
    cell.index = continues and last.index + 1 or 1
  end
  cell.color, cell.flash = walk.color, walk.flash
  line[#line + 1] = cell
end

local function take_line(walk)
  local run = current_run(walk)
  local line = run[run.next_line]
  run.next_line = run.next_line % #run + 1
  return line
end

local function run_length(items, first)
  local last = first
  while items[last + 1] and items[last + 1].type == items[first].type and last - first < 20 do
    last = last + 1
  end
  return last - first + 1
end

-- On small lines a field's codes either stand all in a row, or take turns with the other line.
local function add_field(walk, items, at)
  local field = items[at].type
  local starts_run = at == 1 or items[at - 1].type ~= field
  local in_a_row = current_run(walk).small
    and starts_run
    and run_length(items, at) == FIELD_CELLS[field]
  local count, line = in_a_row and FIELD_CELLS[field] or 1, take_line(walk)
  for _ = 1, count do
    add_cell(walk, line, { field = field })
  end
  return count
end

local steps = {}

function steps.text(walk, text)
  for char in text:gmatch(".") do
    add_cell(walk, take_line(walk), { char = char })
  end
end

function steps.glyph(walk)
  add_cell(walk, take_line(walk), { char = "?" })
end

function steps.color(walk, color)
  walk.color = color
end

function steps.flash(walk)
  walk.flash = not walk.flash
end

function steps.double(walk)
  walk.double = true
end

function steps.single(walk)
  walk.double = false
end

function steps.effect(walk, effect)
  walk.frame = nil
  current_frame(walk).effect = effect
end

function steps.align(walk, align)
  current_frame(walk).align = align
  walk.frame = nil
end

function steps.pause(walk, seconds)
  local frame = current_frame(walk)
  local run = frame.runs[#frame.runs]
  table.insert(frame.pauses, { seconds = seconds, run = run, column = run and #run[1] })
end

function steps.freeze(walk)
  current_frame(walk).freeze = true
end

---@param items {type: string, value: any}[]
---@return sign.TricolorFrame[]
return function(items)
  local walk = { frames = {}, color = "red", flash = false, double = false }
  local at = 1
  while items[at] do
    if FIELD_CELLS[items[at].type] then
      at = at + add_field(walk, items, at)
    else
      steps[items[at].type](walk, items[at].value)
      at = at + 1
    end
  end
  return walk.frames
end
