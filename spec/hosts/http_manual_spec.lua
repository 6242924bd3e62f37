local Http = require "spec.support.http_service"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local shell_example = require "spec.support.shell_example"

describe("docs/http.md", function()
  after_each(shell.clean_up)

  it("has working examples", function()
    local page = shell.read_file("docs/http.md")
    local start, requests, answers =
      page:match("```sh\n(.-)\n```.-```sh\n(.-)```.-```text\n(.-)```")
    assert.equal(6, select(2, page:gsub("```", "")))
    shell_example((start:gsub("8080", Peer.free_port())))
    local http = Http.start()
    requests = requests:gsub("127%.0%.0%.1:8080", "127.0.0.1:" .. http.port)
    assert.equal(answers, (shell.must("export no_proxy='*'\n" .. requests)))
    assert.equal("23|SALE||Fire drill", http.service:history("lobby"):match("23.*"))
  end)
end)
