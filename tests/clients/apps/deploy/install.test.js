// Tests that deploy/install leaves an installation that was made by hand as it is.

import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { serve } from "../../browser/support/servers.js";
import { newMachine } from "./machine.js";

const INSTALL = "sudo deploy/install ~/.cargo/bin/genie-access";
const LIST_FILES = `find /etc/ /var/lib/ /usr/local/ -printf '%p %m %u %s %T@\\n' | sort`;

for (const [sign, path, content] of [
  ["a database in another folder", "var/lib/genie-access/postgres/PG_VERSION", "17\n"],
  ["a unit with a dynamic user", "etc/systemd/system/genie-access.service", "DynamicUser=yes\n"],
]) {
  test(`the installer changes nothing until ${sign} is moved away`, async (t) => {
    const app = await serve(t, (_, response) => response.end());
    const machine = await newMachine(t, { chat: app, quiz: app });
    const file = join(machine.root, path);
    for (const folder of [dirname(file), join(machine.root, "var/lib/genie-access")]) {
      fs.mkdirSync(folder, { recursive: true });
    }
    fs.writeFileSync(file, content);
    const before = await machine.run(LIST_FILES);
    assert.ok(before.includes(file));

    await assert.rejects(machine.run(INSTALL), /installed in another way.*replace only its binary/);

    assert.equal(await machine.run(LIST_FILES), before);
    for (const name of [file, join(machine.root, "var/lib/genie-access")]) {
      fs.renameSync(name, `${name}.old`);
    }
    assert.match(await machine.run(INSTALL), /^Installed\./);
  });
}
