using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Hoosegow.Testing;

/// <summary>A process that a test starts, with its output kept. Disposing it kills it.</summary>
internal sealed class TestProcess : IAsyncDisposable
{
    private static readonly HashSet<int> PortsGiven = [];

    private readonly Process _process;
    private readonly MemoryStream _stdout = new();
    private readonly MemoryStream _stderr = new();
    private readonly Task _reading;

    public TestProcess(string[] command, Dictionary<string, string?>? environment = null, string? folder = null)
    {
        RefuseInQuickRun(command[0]);
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? Repository.Root,
        };
        foreach (var name in start.Environment.Keys.Where(MustNotBeInherited).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (name, value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _reading = Task.WhenAll(
            CollectAsync(_process.StandardOutput.BaseStream, _stdout),
            CollectAsync(_process.StandardError.BaseStream, _stderr)
        );
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    public int ExitCode => _process.ExitCode;

    public byte[] StdoutBytes => Snapshot(_stdout);

    public string Stdout => Encoding.UTF8.GetString(StdoutBytes);

    public string Stderr => Encoding.UTF8.GetString(Snapshot(_stderr));

    public string[] Lines => Stdout.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public static string[] AsRoot(params string[] command) =>
        Environment.IsPrivilegedProcess ? command : ["sudo", "-n", .. command];

    public static TestProcess StartCli(string[] arguments, Dictionary<string, string?>? environment = null) =>
        new(["dotnet", Repository.Cli, .. arguments], environment);

    public static Task<TestProcess> RunCliAsync(params string[] arguments) => StartCli(arguments).FinishAsync();

    /// <summary>Runs a command that has to succeed.</summary>
    public static async Task<TestProcess> RunAsync(
        string[] command,
        Dictionary<string, string?>? environment = null,
        string? folder = null
    )
    {
        var process = await new TestProcess(command, environment, folder).FinishAsync();
        return process.ExitCode == 0
            ? process
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {process}");
    }

    /// <summary>
    /// A loopback port below the range from which the kernel picks outgoing ones, so it stays free until it is used.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Random.Shared.Next(20_000, 32_000);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                lock (PortsGiven)
                {
                    if (PortsGiven.Add(port))
                    {
                        return port;
                    }
                }
            }
            catch (SocketException)
            {
                // Taken.
            }
        }
    }

    public async Task<TestProcess> FinishAsync(byte[]? input = null)
    {
        try
        {
            await _process.StandardInput.BaseStream.WriteAsync(input ?? []);
            _process.StandardInput.Close();
            await Task.WhenAll(_process.WaitForExitAsync(), _reading).WaitAsync(5 * Eventually.Patience);
            return this;
        }
        catch (TimeoutException)
        {
            _process.Kill();
            throw new TimeoutException($"The process did not end: {this}");
        }
    }

    public Task SignalAsync(string signal) => RunAsync(["sh", "-c", $"kill -{signal} {Id}"]);

    public async Task KillAsync()
    {
        _process.Kill();
        await _process.WaitForExitAsync();
    }

    public async ValueTask DisposeAsync() => await KillAsync();

    public override string ToString() => $"{(HasExited ? $"exit code {ExitCode}" : "running")}\n{Stdout}\n{Stderr}";

    private static void RefuseInQuickRun(string program)
    {
        if (Environment.GetEnvironmentVariable("HOOSEGOW_TEST_QUICK") is not null)
        {
            throw new InvalidOperationException(
                $"""A quick test may not start {program}. Mark it with [Trait("Suite", "Full")]."""
            );
        }
    }

    private static bool MustNotBeInherited(string variable) =>
        variable.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase) || variable == "HOOSEGOW_TOKEN";

    private static byte[] Snapshot(MemoryStream stream)
    {
        lock (stream)
        {
            return stream.ToArray();
        }
    }

    // On threads of their own: reading a pipe blocks, and would use up the pool's few.
    private static Task CollectAsync(Stream from, MemoryStream to) =>
        Task.Factory.StartNew(
            () => Collect(from, to),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private static void Collect(Stream from, MemoryStream to)
    {
        var buffer = new byte[64 * 1024];
        while (from.Read(buffer) is > 0 and var count)
        {
            lock (to)
            {
                to.Write(buffer, 0, count);
            }
        }

        from.Dispose();
    }
}
