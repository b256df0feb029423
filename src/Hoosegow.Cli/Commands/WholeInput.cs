using Hoosegow.Actors;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Commands;

/// <summary>A file or stdin, read to its end, for what cannot be sent as it comes.</summary>
internal static class WholeInput
{
    public const string FromStdin = "-";

    private static readonly TimeSpan PatienceWithStdin = TimeSpan.FromSeconds(2);

    public static async Task<byte[]> ReadAsync(string path)
    {
        using var input = InterpreterFlags.AsUsage(() =>
            path == FromStdin ? Terminal.OpenStdin() : File.OpenRead(path)
        );
        var reading = Task.Run(() => ReadBounded(input));
        if (path == FromStdin && await Task.WhenAny(reading, Task.Delay(PatienceWithStdin)) != reading)
        {
            await Console.Error.WriteLineAsync("hoosegow: reading stdin to its end");
        }

        return await reading;
    }

    private static byte[] ReadBounded(Stream input)
    {
        const int MostBytes = 256 << 20;
        using var all = new MemoryStream();
        var buffer = new byte[64 * 1024];
        while (input.Read(buffer) is > 0 and var count)
        {
            all.Write(buffer, 0, count);
            if (all.Length > MostBytes)
            {
                throw new UsageException($"The input is over {new ByteSize(MostBytes)}, too much to send.");
            }
        }

        return all.ToArray();
    }
}
