-- Builds the Debian package once, and installs it with dpkg in a new sandbox for each test.
local checkout = require "spec.support.checkout"
local expect = require "spec.support.expect"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local AS_ROOT = shell.must("id -u") == "0\n" and "" or "sudo "
local MULTIARCH = shell.must("dpkg-architecture -qDEB_HOST_MULTIARCH"):match("%S+")
local PACKET = "TD11234A*" -- DC-Digital's group A counts down from 12:34
local UNIT = "/usr/lib/systemd/system/signctl.service"
local LINK = "/etc/systemd/system/multi-user.target.wants/signctl.service"

-- Containers often tell dpkg to leave out documents, and to touch no service.
local PLAIN_SYSTEM = "rm -f /etc/dpkg/dpkg.cfg.d/* /usr/sbin/policy-rc.d"

-- The sandbox has no systemd to talk to, so this notes what the package would ask of one.
local NOTE_SYSTEMCTL = [[
  mkdir -p /run/systemd/system && rm -f /bin/systemctl
  printf '#!/bin/sh\necho "$*" >>/tmp/asked\n' >/bin/systemctl && chmod +x /bin/systemctl]]

describe("the Debian package", function()
  local package, folder

  local function in_sandbox(command)
    return ("%ssh spec/release/sandbox %s %s"):format(AS_ROOT, folder, shell.quote(command))
  end

  local function run(command)
    return (shell.must(in_sandbox(command)))
  end

  setup(function()
    local copy = checkout.repository()
    shell.must(("cd %s && umask 077 && %smake -j2 deb"):format(copy, checkout.CLEAN), 600)
    local architecture = shell.must("dpkg --print-architecture"):match("%S+")
    local path = ("%s/build/sign_%s-1_%s.deb"):format(copy, sign._VERSION, architecture)
    package = shell.read_file(path)
    shell.clean_up()
  end)

  before_each(function()
    folder = shell.folder()
    shell.defer(function()
      shell.must(("%srm -rf %s/*"):format(AS_ROOT, folder))
    end)
    shell.must(("mkdir -p %s/root/tmp"):format(folder))
    shell.write_file(folder .. "/root/tmp/sign.deb", package)
    run(PLAIN_SYSTEM .. " /var/lib/man-db/auto-update") -- indexing all man pages is slow
  end)

  after_each(shell.clean_up)

  it("installs a signctl and a module that each send a packet", function()
    run "dpkg -i /tmp/sign.deb"
    assert.equal("signctl " .. sign._VERSION .. "\n", run "signctl --version")
    local peer = Peer.start("tcp")
    run("signctl timer -t dcdigital --group A down 12:34 -p " .. peer.port)
    local script = 'assert(require "sign".dcdigital{port = %q, group = "A"}:countdown "12:34")'
    run("lua5.4 -e " .. shell.quote(script:format(peer.port)))
    assert.equal(PACKET .. PACKET, peer:received(2 * #PACKET))
    assert.equal("/usr/share/man/man1/signctl.1.gz\n", run "man -w signctl")
    run "test -s /usr/share/bash-completion/completions/signctl"
    run "test -s /usr/share/doc/sign/copyright"
  end)

  it("has every C module, and depends on each library that one links", function()
    run "dpkg -i /tmp/sign.deb"
    for name in shell.must("ls csrc/modules"):gmatch("([^\n]+)%.c\n") do
      run(("lua5.4 -e 'require \"sign.%s\"'"):format(name))
    end
    local depends = ", " .. run "dpkg-query -W -f '${Depends},' sign":gsub(" %b()", "")
    local linked = run "objdump -p /usr/lib/*/lua/5.4/sign/*.so"
    expect.contains("libserialport", linked)
    local patterns = {}
    for library in linked:gmatch("NEEDED +(%S+)") do
      table.insert(patterns, ("'*/%s/%s'"):format(MULTIARCH, library))
    end
    for owner in run("dpkg -S " .. table.concat(patterns, " ")):gmatch("([^:\n]+):[^\n]+") do
      expect.contains(", " .. owner .. ",", depends)
    end
    expect.contains(", lua5.4, lua-argparse, lua-cjson,", depends)
  end)

  it("serves each file of the page", function()
    run "dpkg -i /tmp/sign.deb"
    local script = [[
      signctl serve --http %d 2>/tmp/log &
      until grep -qs 'page is at' /tmp/log; do kill -0 $! || exit 1; sleep 0.05; done
      for path in %s signs/m500/picture.svg; do curl -fsS --noproxy '*' 127.0.0.1:%d/$path; done]]
    local port = Peer.free_port()
    local names = shell.must("ls lua/signctl/http/page"):gsub("\n", " ")
    local page = shell.must("cd lua/signctl/http/page && cat " .. names) .. "<svg "
    assert.equal(page, run(script:format(port, names, port)):sub(1, #page))
  end)

  it("has a checksum for its files, and keeps edited settings through an upgrade", function()
    run "dpkg -i /tmp/sign.deb"
    assert.equal("", run "dpkg --verify sign")
    assert.equal("600 root\n", run "stat -c '%a %U' /etc/sign/environment")
    assert.equal("", run "find $(dpkg -L sign | grep ^/usr) -maxdepth 0 ! -perm -o+r")
    run "echo >>/usr/bin/signctl; echo SIGN_MQTT_USER=me >/etc/sign/environment"
    expect.contains("5??????   /usr/bin/signctl", run "dpkg --verify sign || true")
    assert.equal("SIGN_MQTT_USER=me\n", run "dpkg -i /tmp/sign.deb >&2; cat /etc/sign/environment")
  end)

  it("has a unit that runs only with a file of signs, and then sends what that says", function()
    run "dpkg -i /tmp/sign.deb"
    assert.equal("", run("systemd-analyze verify " .. UNIT .. " 2>&1 | grep signctl || true"))
    local unit, peer = run("cat " .. UNIT), Peer.start("tcp")
    local condition = "systemd-analyze condition " .. unit:match("\n(Condition[^\n]+)")
    run("! " .. condition)
    local signs = 'return { gym = { family = "dcdigital", port = %q, group = "A", '
      .. "schedule = sign.schedule():otherwise(1234) } }"
    run(("echo %s >/etc/sign/signs.lua"):format(shell.quote(signs:format(peer.port))))
    run(condition)
    -- The sandbox's processes end with its shell, which waits for the file `running` to go.
    local running = shell.write_file(folder .. "/root/tmp/running", "")
    local start = "mkdir /var/lib/sign; %s 2>/tmp/log & while [ -e tmp/running ]; do sleep 1; done"
    local service = assert(io.popen(in_sandbox(start:format(unit:match("\nExecStart=([^\n]+)")))))
    shell.defer(function()
      os.remove(running)
      service:close()
    end)
    local _, received = pcall(peer.received, peer, 9)
    assert.equal("TS01234A*", received, shell.read_file(folder .. "/root/tmp/log"))
  end)

  it("starts nothing, restarts a running service on upgrade, and stops it on removal", function()
    run(NOTE_SYSTEMCTL)
    local function asked_by(command)
      return run(": >/tmp/asked; " .. command .. " >&2; cat /tmp/asked")
    end
    assert.equal("daemon-reload\n", asked_by "dpkg -i /tmp/sign.deb")
    run("test ! -L " .. LINK)
    expect.contains("try-restart signctl.service\n", asked_by "dpkg -i /tmp/sign.deb")
    expect.contains("stop signctl.service\n", asked_by "dpkg --remove sign")
  end)

  it("leaves only the file of signs after a purge", function()
    run "dpkg -i /tmp/sign.deb; touch /etc/sign/signs.lua; systemctl enable signctl"
    run("test -L " .. LINK .. "; mkdir -p /var/lib/private/sign; ln -s private/sign /var/lib/sign")
    run "dpkg --purge sign"
    local find = "%sfind %s/upper -name 'sign' -o -name 'sign[._cs]*' -o -name _signctl"
    local left = shell.must(find:format(AS_ROOT, folder)):gsub("[^\n]*/upper/", "/")
    assert.equal("/etc/sign\n/etc/sign/signs.lua\n", left)
  end)
end)
