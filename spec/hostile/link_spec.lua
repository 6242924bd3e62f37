-- The rules of a port, against the made-up world in link_world.c.
local shell = require "spec.support.shell"

local RULES = "csrc/link/link.c"
local BUILD = "cc -std=c11 -Icsrc %s -o %s spec/hostile/link_world.c %s csrc/failure.c -lm"

local function build(rules, flags)
  local program = shell.folder() .. "/link_world"
  shell.must(BUILD:format(flags, program, rules))
  return program
end

-- A part of the rules, what takes its place, and the complaint, if only one can come first.
local MISTAKES = {
  { "reply.verdict == SIGN_REPLY_ACK", "true", "without the answer" },
  { "data_size = reply.data.size;", "data_size = 0;", "wrong data" },
  { "exchange->packet.continues", "true", "short gap" },
  { "own_rest(c) > 0 ? idle_since + own_rest(c) : c->now", "c->now", "short rest" },
  { "attempts <= rules->retries", "attempts <= rules->retries + 1", "too many attempts" },
  { "attempts <= rules->retries", "attempts < rules->retries", "too few attempts" },
  { "left > 0 ? REOPEN : RETRY", "REOPEN", "never ends" },
  {
    "needs_reconnect = c->link->medium.is_remote",
    "needs_reconnect = false",
    "doubtful connection",
  },
  { "c->exchange->may_stray = true;", "" },
  { "c->link->pace.quiet > 0;", "c->rules->gap > 0 || own_rest(c) > 0;" },
  { "link->exchange.stage != IDLE", "false" },
  { "maximum(gap, own_rest(c))", "gap" },
}

describe("the rules of a port", function()
  after_each(shell.clean_up)

  it("hold for a million commands, which end in every way", function()
    local program = build(RULES, "-O2 -g -fsanitize=address,undefined -fno-sanitize-recover=all")
    local total, endings = 0, 0
    for ending, count in shell.must(program .. " 1 1000000"):gmatch("(%a+) (%d+)") do
      assert.is_true(tonumber(count) > 1000, ending)
      total, endings = total + count, endings + 1
    end
    assert.same({ 1000000, 7 }, { total, endings })
  end)

  for _, mistake in ipairs(MISTAKES) do
    local right, wrong, complaint = mistake[1], mistake[2], mistake[3] or ""
    it(("are seen to break with %q for %q"):format(wrong, right), function()
      local source = shell.read_file(RULES)
      local from, to = source:find(right, 1, true)
      assert(from, "the rules no longer say that")
      local path = shell.folder() .. "/link.c"
      shell.write_file(path, source:sub(1, from - 1) .. wrong .. source:sub(to + 1))
      local output, status = shell.run(build(path, "") .. " 1 1000000")
      assert.matches("^command %d+: .*" .. complaint, output)
      assert.equal(1, status)
    end)
  end
end)
