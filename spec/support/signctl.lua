-- Runs signctl from the checkout, and virtual signs for it to talk to.
local assert = require "luassert"
local expect = require "spec.support.expect"
local shell = require "spec.support.shell"

local signctl = {}

-- Returns stdout, the exit status and stderr.
function signctl.run(words, input)
  local from = input and " <" .. shell.write_file(shell.folder() .. "/input", input) or ""
  return shell.run(shell.SIGNCTL .. words .. from)
end

function signctl.must(words)
  return shell.must(shell.SIGNCTL .. words)
end

-- Checks for a failure that is told in the user's terms.
function signctl.fails(status, part, words, input)
  local _, actual, errors = signctl.run(words, input)
  assert.equal(status, actual, errors)
  expect.contains(part, errors)
  assert.matches("^signctl: ", errors)
  assert.is_nil(errors:find("%.lua") or errors:find("[^\n%C]"), errors)
end

-- A process with a `port`. Its lines are what the sign shows.
function signctl.serve(family, options)
  local process = shell.start(
    ("exec %s spec/support/served_sign.lua %s %s %s %s %s"):format(
      shell.LUA,
      family,
      options.where or "pty",
      options.digits or "-",
      options.delay or 0,
      options.addrs or ""
    )
  )
  process.port = assert(process.read_line())
  return process
end

return signctl
