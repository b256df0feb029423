using System.Globalization;
using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography.X509Certificates;

namespace TestInmate;

public sealed record MachineFacts(
    string Localhost,
    string HostName,
    bool OwnNameIsLoopback,
    string User,
    string Home,
    string Encoding,
    TimeSpan Paris,
    int Processors,
    bool TrustsAuthorities
);

public sealed record Sample(
    BigInteger Big,
    Int128 Wide,
    DateOnly Day,
    TimeOnly Time,
    TimeSpan Span,
    DateTime Moment,
    DateTimeOffset Zoned,
    decimal Price,
    Guid Id,
    HashSet<DateOnly> Holidays,
    TimeSpan? Pause,
    Dictionary<(int, int), string> Grid
);

/// <summary>Everyday code. The Python inmate in the folder "ordinary" has the same, so that one suite tests both.</summary>
public sealed partial class Subject
{
    public static double Draw() => Random.Shared.NextDouble();

    public static string ServeAndFetch()
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        using var client = new TcpClient("localhost", ((IPEndPoint)server.LocalEndpoint).Port);
        using (var accepted = server.AcceptSocket())
        {
            accepted.Send("hello"u8);
        }

        using var answer = new StreamReader(client.GetStream());
        return answer.ReadToEnd();
    }

    public static MachineFacts Machine()
    {
        using var authorities = new X509Store(StoreName.Root, StoreLocation.LocalMachine, OpenFlags.ReadOnly);
        return new MachineFacts(
            Dns.GetHostAddresses("localhost", AddressFamily.InterNetwork)[0].ToString(),
            Dns.GetHostName(),
            Dns.GetHostAddresses(Dns.GetHostName()).Any(IPAddress.IsLoopback),
            Environment.UserName,
            Environment.GetFolderPath(Environment.SpecialFolder.UserProfile),
            Console.OutputEncoding.WebName,
            TimeZoneInfo.FindSystemTimeZoneById("Europe/Paris").GetUtcOffset(new DateTime(2026, 7, 1)),
            Environment.ProcessorCount,
            authorities.Certificates.Count > 0
        );
    }

    public static int ZipOwnFiles()
    {
        string[] paths = [Environment.ProcessPath!, AppContext.BaseDirectory, "/etc/group", "/etc/passwd"];
        using var archive = new ZipArchive(new MemoryStream(), ZipArchiveMode.Update);
        foreach (var path in paths)
        {
            archive.CreateEntry(path).LastWriteTime = File.GetLastWriteTime(path);
        }

        return archive.Entries.Count;
    }

    public static string InGerman(DateOnly day) => day.ToString("D", new CultureInfo("de-DE"));

    public static string? SqliteVersion() => Marshal.PtrToStringUTF8(sqlite3_libversion());

    public static Sample[] Advance(Sample[] samples) => Array.ConvertAll(samples, Advanced);

    private static Sample Advanced(Sample sample)
    {
        var firstOfMonth = new DateOnly(sample.Day.Year, sample.Day.Month, 1);
        return sample with
        {
            Big = -sample.Big,
            Wide = ~sample.Wide,
            Day = firstOfMonth,
            Time = sample.Time.AddHours(-sample.Time.Hour),
            Span = sample.Span.Duration(),
            Moment = sample.Moment + sample.Zoned.Offset,
            Price = -sample.Price,
            Holidays = [.. sample.Holidays, firstOfMonth],
            Grid = sample.Grid.ToDictionary(cell => (cell.Key.Item2, cell.Key.Item1), cell => cell.Value),
        };
    }

    [LibraryImport("e_sqlite3")]
    private static partial nint sqlite3_libversion();
}
