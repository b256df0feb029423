using System.Globalization;
using System.IO.Compression;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Security.Cryptography;
using Hoosegow.Inmate;

namespace SampleInmate;

public sealed record ZipEntrySummary(string Name, long Bytes, string Sha256);

public sealed record ZipSummary(long TotalBytes, IReadOnlyList<ZipEntrySummary> Entries);

public sealed record PartialSum(int Step, long Total);

/// <summary>Every public method here can be called from the host.</summary>
public sealed class Jobs
{
    public static string Reverse(string text)
    {
        var characters = new List<string>();
        var each = StringInfo.GetTextElementEnumerator(text);
        while (each.MoveNext())
        {
            characters.Add(each.GetTextElement());
        }

        characters.Reverse();
        return string.Concat(characters);
    }

    public static async IAsyncEnumerable<int> Count(int n, int pauseMilliseconds = 0)
    {
        for (var i = 1; i <= n; i++)
        {
            yield return i;
            await Task.Delay(pauseMilliseconds);
        }
    }

    /// <summary>Unpacks an upload in memory, as careless parsers do. A zip bomb ends at the memory limit.</summary>
    public static ZipSummary SummarizeZip(byte[] zip)
    {
        using var archive = new ZipArchive(new MemoryStream(zip));
        var entries = new List<ZipEntrySummary>();
        foreach (var entry in archive.Entries)
        {
            using var packed = entry.Open();
            using var content = new MemoryStream();
            packed.CopyTo(content);
            content.Position = 0;
            var digest = Convert.ToHexStringLower(SHA256.HashData(content));
            entries.Add(new ZipEntrySummary(entry.FullName, content.Length, digest));
        }

        return new ZipSummary(entries.Sum(entry => entry.Bytes), entries);
    }

    /// <summary>Adds 1..n at ten steps a second. As a durable job, it resumes from its last checkpoint.</summary>
    public static async Task<long> SlowSum(int n, Action<int> yield, Checkpoint<PartialSum> checkpoint)
    {
        var (step, total) = checkpoint.Last ?? new PartialSum(Step: 0, Total: 0);
        while (step < n)
        {
            await Task.Delay(100);
            step++;
            total += step;
            yield(step);
            checkpoint.Save(new PartialSum(step, total));
        }

        return total;
    }

    public static void Spin()
    {
        while (true) { }
    }

    /// <summary>Tries a port that the host has open on its loopback address.</summary>
    public static async Task<string> Connect(int port)
    {
        var interfaces = NetworkInterface.GetAllNetworkInterfaces().Select(each => each.Name);
        Console.WriteLine($"interfaces: {string.Join(", ", interfaces)}");
        using var client = new TcpClient(AddressFamily.InterNetwork);
        await client.ConnectAsync("127.0.0.1", port);
        return "connected";
    }
}
