using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Actor;
using Docker.DotNet.Models;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Benchmarks;

/// <summary>Good and hostile calls, of methods or of commands, while containers are killed at random.</summary>
internal static class CallSoak
{
    private const int Warm = 2;

    public static async Task RunAsync(Report report, Isolation isolation, int count, int hostileEvery)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options => Configure(options, isolation));
        await SoakAsync(report, box, count, number => Trial.OfMethod(number, hostileEvery));
    }

    /// <summary>In an image without an inmate, whose sandbox is at the level that needs one most.</summary>
    public static async Task CommandsAsync(Report report, int count, int hostileEvery)
    {
        var image = await CommandImages.BusyboxAsync();
        await using var box = new TestSandbox(TestEngine.Shared, options =>
        {
            options.Image = image;
            Configure(options, Isolation.Process);
        });
        await SoakAsync(report, box, count, number => Trial.OfCommand(number, hostileEvery), idleAtRest: 0);
    }

    private static void Configure(HoosegowOptions options, Isolation isolation)
    {
        options.Isolation = isolation;
        options.Limits.Memory = ByteSize.FromMebibytes(64);
        options.Limits.Output = ByteSize.FromMebibytes(1);
        options.Pool.Warm = Warm;
        options.Pool.IdleTimeout = TimeSpan.FromSeconds(2);
    }

    private static async Task SoakAsync(
        Report report,
        TestSandbox box,
        int count,
        Func<int, Trial> trialFor,
        int idleAtRest = Warm
    )
    {
        var ledger = new Ledger();
        var subscriber = box.System.ActorOf(ActorFactory.Props(() => new Subscriber(ledger)));

        // A first part brings every cache and pool to its size, so that what grows afterwards is a leak.
        var clock = Stopwatch.StartNew();
        await CallAsync(box, ledger, subscriber, count / 5, trialFor);
        var before = await SettleAsync(box, idleAtRest);
        await CallAsync(box, ledger, subscriber, count - (count / 5), trialFor);
        var after = await SettleAsync(box, idleAtRest);

        Report.Line(
            $"{count} calls in {clock.Elapsed.TotalSeconds:0} s, {ledger.Kills} random kills",
            string.Join(", ", ledger.Statuses.OrderBy(pair => pair.Key).Select(pair => $"{pair.Value} {pair.Key}"))
        );
        Report.Line("after a fifth", before.ToString());
        Report.Line("at the end", after.ToString());
        report.Target("results lost", count - ledger.Statuses.Values.Sum(), atMost: 0);
        report.Target("results duplicated, or events after a result", ledger.Strays, atMost: 0);
        report.Target("results that do not fit their call", ledger.Wrong, atMost: 0);
        report.Target("growth of the heap, KiB", after.HeapKiB - before.HeapKiB, atMost: 1024);
        report.Target("growth in descriptors", after.Descriptors - before.Descriptors, atMost: 4);
        report.Target(
            "growth in actors and containers",
            Math.Max(after.Actors - before.Actors, after.Containers - before.Containers),
            atMost: 0
        );
    }

    private static async Task CallAsync(
        TestSandbox box,
        Ledger ledger,
        IActorRef subscriber,
        int count,
        Func<int, Trial> trialFor
    )
    {
        var callers = new ParallelOptions { MaxDegreeOfParallelism = 6 };
        var calls = Parallel.ForAsync(0, count, callers, async (number, _) =>
            await RunTrialAsync(box, ledger, subscriber, trialFor(number))
        );
        while (await Task.WhenAny(calls, Task.Delay(Random.Shared.Next(500, 2500))) != calls)
        {
            await KillOneAsync(box, ledger);
        }

        await calls;
        ledger.Killed.Clear();
    }

    private static async Task RunTrialAsync(TestSandbox box, Ledger ledger, IActorRef subscriber, Trial trial)
    {
        var supervisor = box.Sandbox.Supervisor;
        var cancelsOnOutput = trial.Expected == CallStatus.Cancelled;
        var entry = new Entry(onOutput: cancelsOnOutput ? () => supervisor.Tell(new CancelCall(trial.Call.Id)) : null);
        ledger.Open[trial.Call.Id] = entry;
        supervisor.Tell(new StreamCall(trial.Call), subscriber);

        var result = await entry.Result.Task.WaitAsync(2 * Eventually.Patience);
        ledger.Statuses.AddOrUpdate(result.Status, 1, (_, seen) => seen + 1);
        var wasKilled = result.Status == CallStatus.Crashed && ledger.Killed.ContainsKey(entry.Container);
        if (!trial.IsMetBy(result, entry.Stdout) && !wasKilled)
        {
            Interlocked.Increment(ref ledger.Wrong);
            Console.WriteLine(
                $"   Expected {trial.Expected} with its own output, got {result.Status}: {result.Message}"
            );
        }
    }

    private static async Task KillOneAsync(TestSandbox box, Ledger ledger)
    {
        var running = (await box.ContainersAsync()).Where(container => container.State == "running");
        if (running.Shuffle().FirstOrDefault() is not { } victim)
        {
            return;
        }

        ledger.Killed[victim.ID] = true;
        ledger.Kills++;
        var killing = TestEngine.Shared.Client.Containers.KillContainerAsync(victim.ID, new ContainerKillParameters());
        await killing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static async Task<Footprint> SettleAsync(TestSandbox box, int idle)
    {
        await Eventually.True(async () =>
            await box.Sandbox.GetStatusAsync() is { Starting: 0, Removing: 0, Running: 0 } status && status.Idle == idle
        );

        // Akka's timer wheel lets go of a cancelled timer on its next turn.
        await Task.Delay(TimeSpan.FromSeconds(6));
        var containers = (await box.ContainersAsync()).Count;
        var heap = GC.GetTotalMemory(forceFullCollection: true);
        return new Footprint(
            heap >> 10,
            Directory.GetFileSystemEntries("/proc/self/fd").Length,
            ((ActorRefWithCell)box.Sandbox.Supervisor).Children.Count(),
            containers
        );
    }

    private sealed record Footprint(long HeapKiB, int Descriptors, int Actors, int Containers);

    private sealed class Entry(Action? onOutput)
    {
        public TaskCompletionSource<CallResult> Result { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Action? OnOutput => onOutput;

        public string Container { get; set; } = "";

        public string Stdout { get; set; } = "";
    }

    private sealed class Ledger
    {
        internal int Wrong;

        public ConcurrentDictionary<string, Entry> Open { get; } = new();

        public ConcurrentDictionary<string, bool> Killed { get; } = new();

        public ConcurrentDictionary<CallStatus, int> Statuses { get; } = new();

        public int Kills { get; set; }

        public int Strays { get; set; }
    }

    private sealed class Subscriber(Ledger ledger) : UntypedActor
    {
        protected override void OnReceive(object message)
        {
            var id = ((CallEvent)message).CallId;
            switch (ledger.Open.GetValueOrDefault(id), message)
            {
                case (null, _):
                    ledger.Strays++;
                    break;
                case (var entry, CallStarted started):
                    ledger.Strays += entry.Container == "" ? 0 : 1;
                    entry.Container = started.ContainerId;
                    break;
                case (var entry, Stdout output) when entry.Stdout.Length < 100:
                    entry.Stdout += output.Text;
                    entry.OnOutput?.Invoke();
                    break;
                case (var entry, CallResult result):
                    ledger.Open.TryRemove(id, out _);
                    entry.Result.SetResult(result);
                    break;
            }
        }
    }
}
