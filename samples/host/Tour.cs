using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Hoosegow.Actors;

namespace SampleHost;

internal interface IJobs
{
    Task<string> ReverseAsync(string text);

    Task<ZipSummary> SummarizeZipAsync(byte[] zip);
}

internal sealed record ZipSummary(long TotalBytes);

/// <summary>Calls the sample inmate in each way, and prints what really came back.</summary>
internal sealed class Tour(Sandbox sandbox)
{
    public async Task RunAsync()
    {
        Console.WriteLine("\n1. A call");
        var result = await sandbox.Supervisor.Ask<CallResult>(new Call("reverse", "foobar"));
        Console.WriteLine($"   reverse(\"foobar\") = {result.GetValue<string>()}");

        Console.WriteLine("\n2. Yields arrive while the method runs");
        await ShowAsync(new Call("count", 3, 400), CallStatus.Returned);

        Console.WriteLine("\n3. An exception comes back as data");
        await ShowAsync(new Call("summarize_zip", "not a zip"u8.ToArray()), CallStatus.Raised);

        Console.WriteLine("\n4. An endless loop is killed");
        await ShowAsync(new Call("spin") { Timeout = TimeSpan.FromSeconds(1) }, CallStatus.TimedOut);

        Console.WriteLine("\n5. The next call succeeds in a replacement container");
        await ShowAsync(new Call("reverse", "still here"), CallStatus.Returned);

        Console.WriteLine("\n6. There is no network, not even to a port that this host has open");
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        await ShowAsync(new Call("connect", ((IPEndPoint)listener.LocalEndpoint).Port), CallStatus.Raised);

        Console.WriteLine("\n7. An upload is parsed, and a zip bomb meets the memory limit");
        Console.WriteLine($"   {await sandbox.Proxy<IJobs>().SummarizeZipAsync(ZipOfZeros(mebibytes: 1))}");
        await ShowAsync(new Call("summarize_zip", ZipOfZeros(mebibytes: 500)), CallStatus.OutOfMemory);
    }

    private static byte[] ZipOfZeros(int mebibytes)
    {
        var zip = new MemoryStream();
        using (var archive = new ZipArchive(zip, ZipArchiveMode.Create))
        {
            using var entry = archive.CreateEntry("zeros").Open();
            var block = new byte[1 << 20];
            for (var i = 0; i < mebibytes; i++)
            {
                entry.Write(block);
            }
        }

        return zip.ToArray();
    }

    private async Task ShowAsync(Call call, CallStatus expected)
    {
        var clock = new System.Diagnostics.Stopwatch();
        await foreach (var happened in sandbox.StreamAsync(call))
        {
            clock.Start();
            var text = happened switch
            {
                CallStarted started => $"{call.Method} started in container {started.ContainerId[..12]}",
                OutputEvent output => $"printed \"{output.Text.Trim()}\"",
                Yielded yielded => $"yielded {yielded.Values[0]}",
                CallResult result when result.Status != expected => throw new InvalidOperationException(
                    $"Expected {expected}, got {result.Status}. {result.Message}"
                ),
                CallResult result => $"{result.Status}: {result.Value}{result.Message}",
                _ => happened.ToString(),
            };
            Console.WriteLine($"{clock.ElapsedMilliseconds, 7} ms  {text}");
        }
    }
}
