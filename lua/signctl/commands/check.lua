local exit = require "signctl.exit"
local terminal = require "signctl.terminal"
local warnings = require "signctl.warnings"

local function describe(entry)
  local parts = { tostring(entry.device) }
  local listed = 0
  for _, page in ipairs(entry.pages or {}) do
    for _, source in ipairs(page.sources) do
      table.insert(parts, "follows " .. source.description)
    end
    if page.name then
      listed = listed + 1
    elseif page.schedule then
      table.insert(parts, "has a schedule")
    end
  end
  if listed > 0 then
    table.insert(parts, ("has %d page%s"):format(listed, listed == 1 and "" or "s"))
  end
  return entry.name .. ": " .. table.concat(parts, ", ")
end

---@type signctl.Command
return {
  name = "check",
  summary = "Check a file of signs, and list them.",
  details = "It reads the whole file, tries each schedule's values, and touches no port.\n"
    .. "It lists up to 20 mistakes, each with its line.\n",
  examples = { "signctl check signs.lua" },
  arguments = { { name = "file", help = "the file of signs" } },
  run = function(args)
    local config, message, code, mistakes = require("signctl.service.read_config")(args.file)
    if mistakes then
      for _, mistake in ipairs(mistakes) do
        terminal.complain(mistake)
      end
      return exit.REFUSED
    end
    config = exit.unless(config, message, code)
    for _, entry in ipairs(config.sorted) do
      print(terminal.printable(describe(entry)))
    end
    for _, warning in ipairs(config.warnings) do
      terminal.complain(warning)
    end
    for _, entry in ipairs(config.sorted) do
      for _, warning in ipairs(warnings.of_sign(entry)) do
        terminal.complain(warning)
      end
    end
  end,
}
