-- Reads the file of signs, and refuses one whose URLs this build cannot fetch.
local read_config = require "signctl.config"

local NO_MODULE = "a url needs libcurl: install the package libcurl4-openssl-dev, "
  .. "then build and install sign again"

local function problem_with(source)
  if source.kind ~= "url" then
    return nil
  elseif not pcall(require, "sign.curl") then
    return NO_MODULE, "unsupported"
  elseif not require("signctl.fetch").is_url(source.location) then
    return source.description .. " has a mistake in its host, its port or its login", "invalid"
  end
  return nil
end

---@param path string
---@return signctl.Config? config
---@return string? message
---@return sign.Code? code
---@return string[]? mistakes as from signctl.config
return function(path)
  local config, message, code, mistakes = read_config(path)
  if not config then
    return nil, message, code, mistakes
  end
  for _, entry in ipairs(config.sorted) do
    for _, page in ipairs(entry.pages or {}) do
      for _, source in ipairs(page.sources) do
        message, code = problem_with(source)
        if message then
          return nil, ("%s: sign %s: %s"):format(path, entry.name, message), code
        end
      end
    end
  end
  return config
end
