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

local function current_frame(parser)
  if not parser.frame then
    parser.frame = { effect = "scroll", pauses = {}, runs = {} }
    table.insert(parser.frames, parser.frame)
  end
  return parser.frame
end

local function current_run(parser)
  local frame = current_frame(parser)
  local small = parser.double or frame.effect:find("^double_") ~= nil
  local run = frame.runs[#frame.runs]
  if not run or run.small ~= small then
    run = { small = small, next_line = 1, {} }
    if small then
      run[2] = {}
    end
    table.insert(frame.runs, run)
  end
  return run
end

local function add_cell(parser, line, cell)
  local last = line[#line]
  if cell.field and current_run(parser).small then
    local continues = last and last.field == cell.field and last.index < FIELD_CELLS[cell.field]
    cell.index = continues and last.index + 1 or 1
  end
  cell.color = parser.color
  cell.flash = parser.flash
  line[#line + 1] = cell
end

-- In a run of small characters, the cells go to its two lines in turn.
local function next_line(parser)
  local run = current_run(parser)
  local line = run[run.next_line]
  run.next_line = run.next_line % #run + 1
  return line
end

local function count_repeats(items, first)
  local last = first
  while items[last + 1] and items[last + 1].type == items[first].type and last - first < 20 do
    last = last + 1
  end
  return last - first + 1
end

-- On small lines a field's codes either stand all in a row, or take turns with the other line.
local function add_field(parser, items, at)
  local field = items[at].type
  local is_first = at == 1 or items[at - 1].type ~= field
  local in_a_row = current_run(parser).small
    and is_first
    and count_repeats(items, at) == FIELD_CELLS[field]
  local count = in_a_row and FIELD_CELLS[field] or 1
  local line = next_line(parser)
  for _ = 1, count do
    add_cell(parser, line, { field = field })
  end
  return count
end

-- What each type of item does, apart from the fields.
local handlers = {}

function handlers.text(parser, text)
  for char in text:gmatch(".") do
    add_cell(parser, next_line(parser), { char = char })
  end
end

function handlers.glyph(parser)
  add_cell(parser, next_line(parser), { char = "?" })
end

function handlers.color(parser, color)
  parser.color = color
end

function handlers.flash(parser)
  parser.flash = not parser.flash
end

function handlers.double(parser)
  parser.double = true
end

function handlers.single(parser)
  parser.double = false
end

function handlers.effect(parser, effect)
  parser.frame = nil
  current_frame(parser).effect = effect
end

function handlers.align(parser, align)
  current_frame(parser).align = align
  parser.frame = nil
end

function handlers.pause(parser, seconds)
  local frame = current_frame(parser)
  local run = frame.runs[#frame.runs]
  table.insert(frame.pauses, { seconds = seconds, run = run, column = run and #run[1] })
end

function handlers.freeze(parser)
  current_frame(parser).freeze = true
end

---@param items {type: string, value: any}[]
---@return sign.TricolorFrame[]
return function(items)
  local parser = { frames = {}, color = "red", flash = false, double = false }
  local at = 1
  while items[at] do
    if FIELD_CELLS[items[at].type] then
      at = at + add_field(parser, items, at)
    else
      handlers[items[at].type](parser, items[at].value)
      at = at + 1
    end
  end
  return parser.frames
end
