local core = require "sign.core"
local exit = require "signctl.exit"
local service_flags = require "signctl.cli.service_flags"

local REASONS = {
  alert = "an alert",
  set = "the set value",
  source = "from its source",
  fallback = "its fallback",
  schedule = "from its schedule",
  page = "a page",
  nothing = "nothing to show",
}

local function format_time(time)
  return require("signctl.cli.moment").format(math.floor(time))
end

local function last_of(listed)
  return type(listed.last) == "table" and listed.last or nil
end

-- The gateway keeps only its last result, and a request that it refused is no fault of the sign.
local function problem_of(listed)
  local state, last = listed.state, last_of(listed)
  if state then
    return state.message
  elseif last and last.code ~= "invalid" and last.code ~= "unsupported" then
    return last.message
  end
  return nil
end

local function describe_reason(state)
  local reason = state.page and "the page " .. state.page or REASONS[state.showing] or "starting"
  return reason .. (state["until"] and ", until " .. format_time(state["until"]) or "")
end

local function describe_content(listed)
  local state, last = listed.state, last_of(listed)
  if not state then
    return last and "last request at " .. format_time(last.time) or "no request yet"
  elseif not listed.since then
    return ("nothing sent yet (%s)"):format(describe_reason(state))
  end
  local text = state.text == "" and "blank" or '"' .. state.text:gsub("\n", " / ") .. '"'
  return ("%s (%s) since %s"):format(text, describe_reason(state), format_time(listed.since))
end

local function describe_sign(listed, name_width)
  local parts = { describe_content(listed) }
  if problem_of(listed) then
    table.insert(parts, "PROBLEM: " .. problem_of(listed))
  end
  if listed.state and listed.state.warning then
    table.insert(parts, "warning: " .. listed.state.warning)
  end
  return listed.name .. (" "):rep(name_width - #listed.name + 2) .. table.concat(parts, "; ")
end

local function print_lines(signs, broker_problem)
  local name_width = 0
  for _, listed in ipairs(signs) do
    name_width = math.max(name_width, #listed.name)
  end
  for _, listed in ipairs(signs) do
    print(core.printable(describe_sign(listed, name_width)))
  end
  if broker_problem then
    print(core.printable("PROBLEM: the broker is away: " .. broker_problem))
  end
end

-- JSON leaves U+0080 to U+009F as they are, and a terminal may obey those.
local function print_json(value)
  local text = require("signctl.json").encode(value):gsub("\194([\128-\159])", function(byte)
    return ("\\u%04x"):format(byte:byte())
  end)
  print(text)
end

local function run(args)
  args.service = args.service or service_flags.from_environment()
  if not args.service then
    exit.refuse("status needs --service or SIGN_SERVICE: the URL of signctl serve --http")
  end
  local client = service_flags.connect(args)
  local signs = exit.unless(client:list())
  local broker_problem = signs[1].state and client:broker_problem()
  local is_ok = not broker_problem
  for _, listed in ipairs(signs) do
    is_ok = is_ok and not problem_of(listed)
  end
  if args.json then
    print_json { ok = is_ok, signs = signs, broker_problem = broker_problem }
  else
    print_lines(signs, broker_problem)
  end
  return is_ok and 0 or exit.FAILED
end

local DETAILS = [[
It prints a line for each sign: the text that last reached it, why it shows
that, since when, and any problem. It ends with 1 if a sign has a problem, or if
the MQTT broker or the service cannot be reached.
]]

---@type signctl.Command
return {
  name = "status",
  summary = "Ask a running service what each sign shows, and why.",
  details = DETAILS,
  examples = {
    "signctl status --service http://127.0.0.1:8080",
    "signctl status --service http://127.0.0.1:8080 --sign lobby --json",
  },
  flags = {
    service_flags.SERVICE,
    service_flags.TOKEN_FILE,
    { name = "sign", value = "name", help = "only this sign" },
    { name = "json", help = "print one JSON object instead" },
  },
  run = run,
}
