-- On which line of a Lua file each key and list item was written. A table does not know that, so
-- this reads the text, which must have compiled. It follows constructors and plain variables.
-- What it learns of a table is its "fields": for each key, a line and the fields of its value.

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do
    set[word] = true
  end
  return set
end

local KEYWORDS = set_of [[and break do else elseif end false for function if in local nil not or
  repeat return then true until while]]
local OPENERS, CLOSERS = set_of "( [ { function if do repeat", set_of ") ] } end until"
local FIELD_ENDS, CALL_PARTS = set_of ", ; } eof", set_of "name . : ("
local SUFFIXES = set_of ". : ( [ { string"

local function after_long_bracket(text, at)
  local level = text:match("^%[(=*)%[", at)
  return level and select(2, text:find("]" .. level .. "]", at, true)) + 1
end

local function after_quotes(text, at)
  local stops = "[\\" .. text:sub(at, at) .. "]"
  at = text:find(stops, at + 1)
  while text:sub(at, at) == "\\" do
    at = text:find(stops, at + 2)
  end
  return at + 1
end

-- Returns where the token ends, its kind unless it is to be passed over, and its value as a key.
local function read_token(text, at)
  local word = text:match("^[%a_\128-\255][%w_\128-\255]*", at)
  local numeral = text:match("^%d[%w.]*", at)
  if word then
    return at + #word, KEYWORDS[word] and word or "name", word
  elseif numeral then
    return at + #numeral, "number", tonumber(numeral)
  elseif text:find("^%-%-", at) then
    return after_long_bracket(text, at + 2) or text:match("^[^\n]*()", at)
  elseif text:find("^[\"']", at) then
    local after = after_quotes(text, at)
    return after, "string", text:sub(at + 1, after - 2)
  elseif text:find("^%[=*%[", at) then
    return after_long_bracket(text, at), "string"
  end
  local after = text:match("^%s+()", at) or text:match("^<%s*const%s*>()", at)
  if after then
    return after
  end
  local symbol = text:match("^[=~<>]=", at) or text:sub(at, at)
  return at + #symbol, symbol
end

local function scan(text)
  local code = { kinds = {}, values = {}, lines = {}, at = 1, variables = {} }
  local at, line, count = 1, 1, 0
  local line_end = text:find("\n", 1, true)
  while at <= #text do
    while line_end and line_end < at do
      line = line + 1
      line_end = text:find("\n", line_end + 1, true)
    end
    local after, kind, value = read_token(text, at)
    if kind then
      count = count + 1
      code.kinds[count] = kind
      code.values[count] = value
      code.lines[count] = line
    end
    at = after
  end
  return code
end

local function peek(code, ahead)
  return code.kinds[code.at + (ahead or 0)] or "eof"
end

-- Passes over one token, or over all of the brackets or the block that it opens.
local function skip(code)
  local depth = 0
  repeat
    local kind = peek(code)
    depth = depth + (OPENERS[kind] and 1 or CLOSERS[kind] and -1 or 0)
    code.at = code.at + 1
  until depth <= 0 or kind == "eof"
end

-- For a ["key"] or a [2].
local function bracketed_key(code)
  local is_literal = peek(code, 1) == "string" or peek(code, 1) == "number"
  if peek(code) == "[" and is_literal and peek(code, 2) == "]" then
    return code.values[code.at + 1]
  end
  return nil
end

local read_table

-- The fields of the value that starts here. A table that is given to a function counts as that
-- function's result, as in with_defaults { ... }.
local function read_value(code)
  if peek(code) == "name" and not SUFFIXES[peek(code, 1)] then
    local variable = code.variables[code.values[code.at]]
    return variable and variable.fields or {}
  end
  local ahead, open = 0, 0
  while CALL_PARTS[peek(code, ahead)] do
    open = open + (peek(code, ahead) == "(" and 1 or 0)
    ahead = ahead + 1
  end
  if peek(code, ahead) ~= "{" then
    return {}
  end
  code.at = code.at + ahead
  local fields = read_table(code)
  while open > 0 and peek(code) ~= "eof" do
    open = open - (peek(code) == ")" and 1 or 0)
    skip(code)
  end
  return fields
end

function read_table(code)
  local fields, count = {}, 0
  code.at = code.at + 1
  while peek(code) ~= "}" and peek(code) ~= "eof" do
    local line, key = code.lines[code.at], bracketed_key(code)
    if peek(code) == "[" or peek(code, 1) == "=" then
      key = key or code.values[code.at]
      skip(code)
      code.at = code.at + 1
    else
      count = count + 1
      key = count
    end
    fields[key or false] = { line = line, fields = read_value(code) }
    while not FIELD_ENDS[peek(code)] do
      skip(code)
    end
    if peek(code) ~= "}" then
      code.at = code.at + 1
    end
  end
  code.at = code.at + 1
  return fields
end

-- At a name, which may start a statement such as signs.lobby["pages"] = { ... }.
local function read_assignment(code)
  local holder, key, line = code.variables, code.values[code.at], code.lines[code.at]
  code.at = code.at + 1
  while peek(code) == "." and peek(code, 1) == "name" or bracketed_key(code) do
    holder = holder[key] and holder[key].fields or {}
    key = code.values[code.at + 1]
    code.at = code.at + (peek(code) == "." and 2 or 3)
  end
  if peek(code) == "=" then
    code.at = code.at + 1
    holder[key] = { line = line, fields = read_value(code) }
  end
end

local function read_chunk(code)
  local returned = {}
  while peek(code) ~= "eof" do
    if peek(code) == "name" then
      read_assignment(code)
    elseif peek(code) == "function" or peek(code) == "{" then
      skip(code)
    else
      code.at = code.at + 1
      if peek(code, -1) == "return" then
        returned = read_value(code)
      end
    end
  end
  return returned
end

---@param text string Lua that returns a table
---@return fun(keys: any[]): integer? line_of what the keys lead to, or else the nearest around it
return function(text)
  local returned = read_chunk(scan((text:gsub("\r\n?", "\n"))))
  return function(keys)
    local fields, line = returned, nil
    for _, key in ipairs(keys) do
      if not fields[key] then
        break
      end
      line = fields[key].line
      fields = fields[key].fields
    end
    return line
  end
end
