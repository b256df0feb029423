/**
 * What the box holds at first, by language. Each works without any package.
 * @type {Record<string, string>}
 */
export const EXAMPLES = {
  python: `import os, socket

print("I run as user", os.getuid(), "in a container.")
try:
    socket.getaddrinfo("example.com", 80)
except OSError as error:
    print("There is no way out:", error)
sum(range(101))`,
  csharp: `Console.WriteLine($"I run as {Environment.UserName} in a container.");
try { File.WriteAllText("/escape", ""); }
catch (Exception e) { Console.WriteLine($"There is no way out: {e.Message}"); }
Enumerable.Range(1, 100).Sum()`,
};
