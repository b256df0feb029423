using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using Docker.DotNet.Models;

namespace Hoosegow.Benchmarks;

/// <summary>Several tenants call a real node over HTTP, while some clients misbehave and containers are killed.</summary>
internal sealed class HttpSoak(TestNode node, string label, IReadOnlyList<string> tokens)
{
    private const int Tenants = 4;
    private const int CallersPerTenant = 3;
    private const int Warm = 2;

    // Most faults cost a container, whose start takes as long as a thousand calls.
    private static readonly TimeSpan BetweenFaults = TimeSpan.FromSeconds(5);

    private readonly HttpLedger _ledger = new();

    public static async Task RunAsync(Report report, int count)
    {
        using var folder = new TempFolder();
        var label = Guid.NewGuid().ToString("N");
        var main = NewToken();
        List<string> tokens = [.. Enumerable.Range(0, Tenants).Select(_ => NewToken())];
        var config = folder.Write("node.conf", Config(await TestEngine.Shared.ImageAsync(Inmate.Aot), label, tokens));
        await using var node = new TestNode(["--config", config], new() { ["HOOSEGOW_TOKEN"] = main });
        node.Http.DefaultRequestHeaders.Authorization = new("Bearer", main);
        await node.StartAsync();

        await new HttpSoak(node, $"soak={label}", tokens).SoakAsync(report, count);
    }

    private static string NewToken() => RandomNumberGenerator.GetHexString(32);

    private static string Config(string image, string label, IEnumerable<string> tokens) =>
        $$"""
            hoosegow {
              image = "{{image}}"
              isolation = shared
              limits.memory = 64MiB
              pool { warm = {{Warm}}, idle-timeout = 10s }
              tenants { max-running-calls = 4, max-leases = 2 }
              container.create-options.Labels.soak = "{{label}}"
            }
            node.leases.idle-timeout = 2s
            {{string.Join('\n', tokens.Select((token, n) => $"node.tokens.tenant{n}.token = \"{token}\""))}}
            """;

    private async Task SoakAsync(Report report, int count)
    {
        // A first part brings every cache and pool to its size, so that what grows afterwards is a leak.
        var clock = Stopwatch.StartNew();
        await CallAsync(from: 0, to: count / 5);
        var before = await SettleAsync();
        await CallAsync(from: count / 5, to: count);
        var after = await SettleAsync();

        Report.Line($"{count} calls in {clock.Elapsed.TotalSeconds:0} s", _ledger.ToString());
        Report.Line("after a fifth", before.ToString());
        Report.Line("at the end", after.ToString());
        report.Target("answers that are not the one right result", _ledger.Wrong, atMost: 0);
        report.Target("crashes beyond the kills", _ledger.Of("crashed") - _ledger.Of("kills"), atMost: 0);
        report.Target("slowest refusal of an oversized request, s", _ledger.LongestOf("oversized"), atMost: 2);
        report.Target("slowest refusal of a stalled request, s", _ledger.LongestOf("stalled"), atMost: 10);
        report.Target("growth of the node's memory, MiB", after.MemoryMiB - before.MemoryMiB, atMost: 32);
        report.Target("growth in descriptors", after.Descriptors - before.Descriptors, atMost: 8);
        report.Target("containers beyond the warm ones", after.Containers - Warm, atMost: 0);
        report.Target("errors in the node's log", node.Process.Stderr.Split('\n').Count(IsError), atMost: 0);
        report.Target("the node's exit code", await node.StopAsync(), atMost: 0);
        report.Target("containers left after it", (await ContainersAsync()).Count, atMost: 0);
    }

    private static bool IsError(string line)
    {
        var isError =
            line.Contains("fail:", StringComparison.Ordinal) || line.Contains("crit:", StringComparison.Ordinal);
        if (isError)
        {
            Console.WriteLine($"   {line}");
        }

        return isError;
    }

    private async Task CallAsync(int from, int to)
    {
        List<HttpTenant> tenants = [.. tokens.Select(token => new HttpTenant(new Uri(node.Url), token, _ledger))];
        var last = from;
        var calls = Task.WhenAll(
            tenants.SelectMany(each => Enumerable.Repeat(each, CallersPerTenant)).Select(RunAsync)
        );
        Func<HttpTenant, Task>[] faults =
        [
            tenant => tenant.ReadSlowlyAsync(),
            tenant => tenant.HangUpAsync(),
            tenant => tenant.UseLeaseAsync(),
            tenant => tenant.StallAsync(),
            tenant => tenant.SendTooMuchAsync(),
            _ => KillOneAsync(),
        ];
        await Task.WhenAll([calls, .. faults.Select(RepeatAsync)]);
        tenants.ForEach(tenant => tenant.Dispose());

        async Task RunAsync(HttpTenant tenant)
        {
            while (Interlocked.Increment(ref last) is var number && number <= to)
            {
                await tenant.CallAsync(number);
                if (number % 100_000 == 0)
                {
                    Report.Line($"after {number} calls", $"{MemoryMiB()} MiB, {Descriptors()} descriptors");
                }
            }
        }

        async Task RepeatAsync(Func<HttpTenant, Task> fault)
        {
            while (await Task.WhenAny(calls, Task.Delay(BetweenFaults * 2 * Random.Shared.NextDouble())) != calls)
            {
                await fault(tenants[Random.Shared.Next(tenants.Count)]);
            }
        }
    }

    private async Task KillOneAsync()
    {
        var running = (await ContainersAsync()).Where(container => container.State == "running");
        if (running.Shuffle().FirstOrDefault() is { } victim)
        {
            _ledger.Count("kills");
            var kill = TestEngine.Shared.Client.Containers.KillContainerAsync(victim.ID, new ContainerKillParameters());
            await kill.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Waits until the abandoned leases have expired, and the tenants' containers have made way.</summary>
    private async Task<Footprint> SettleAsync()
    {
        await Eventually.True(async () =>
        {
            await Task.Delay(TimeSpan.FromSeconds(1));
            var status = await node.GetAsync("/v1/status");
            var leases = await node.GetAsync("/v1/leases");
            return status.GetProperty("running").GetInt32() == 0
                && status.GetProperty("warm").GetInt32() == Warm
                && leases.GetProperty("leases").GetArrayLength() == 0
                && (await ContainersAsync()).Count == Warm;
        });
        return new Footprint(MemoryMiB(), Descriptors(), (await ContainersAsync()).Count);
    }

    private Task<List<ContainerListResponse>> ContainersAsync() => TestEngine.Shared.ContainersAsync(label);

    private int Descriptors() => Directory.GetFileSystemEntries($"/proc/{node.Process.Id}/fd").Length;

    /// <summary>What is resident and not a file's.</summary>
    private long MemoryMiB()
    {
        var line = File.ReadLines($"/proc/{node.Process.Id}/status")
            .First(each => each.StartsWith("RssAnon:", StringComparison.Ordinal));
        return long.Parse(string.Concat(line.Where(char.IsAsciiDigit)), CultureInfo.InvariantCulture) >> 10;
    }

    private sealed record Footprint(long MemoryMiB, int Descriptors, int Containers);
}
