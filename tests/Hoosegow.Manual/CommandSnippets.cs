using Hoosegow.Actors;

namespace Hoosegow.Manual;

public static class CommandSnippets
{
    public static async Task Converting(Sandbox sandbox, byte[] upload)
    {
        var result = await sandbox.CallAsync(
            new CommandCall("pdftotext", "in/paper.pdf", "out/paper.txt")
            {
                Isolation = Isolation.Process,
                Files = new Dictionary<string, ReadOnlyMemory<byte>> { ["paper.pdf"] = upload },
                Environment = new Dictionary<string, string> { ["LANG"] = "C.UTF-8" },
                CpuTimeLimit = TimeSpan.FromSeconds(2),
            }
        );
        var text = result.EnsureReturned().Files["paper.txt"];
        Console.WriteLine($"{text.Length} bytes, in {result.Usage?.CpuTime} and {result.Usage?.PeakMemory}");
    }

    public static async Task Sorting(Sandbox sandbox)
    {
        var sort = new CommandCall("sort") { Isolation = Isolation.Process, Input = "b\na\n"u8.ToArray() };
        var sorted = await sandbox.CallAsync(sort); // also with files in and out, and a CPU time limit
        Console.WriteLine($"{sorted.StdoutText}{sorted.Usage?.CpuTime}, {sorted.Usage?.PeakMemory}");
    }

    public static async Task RunningMany(Sandbox sandbox, CommandCall compile, byte[][] inputs)
    {
        var program = FileBundle.From((await sandbox.CallAsync(compile)).EnsureReturned());
        foreach (var input in inputs)
        {
            var test = new CommandCall("in/solution")
            {
                Isolation = Isolation.Process,
                Bundle = program,
                Input = input,
            };
            Console.Write((await sandbox.CallAsync(test)).StdoutText);
        }
    }
}
