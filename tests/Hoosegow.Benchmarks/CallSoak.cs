using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Actor;
using Docker.DotNet.Models;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Benchmarks;

/// <summary>Good and hostile calls, while containers are killed at random.</summary>
internal static class CallSoak
{
    private static readonly (string How, CallStatus Status)[] Attacks =
    [
        ("spin", CallStatus.TimedOut),
        ("native_hog", CallStatus.OutOfMemory),
        ("segfault", CallStatus.Crashed),
        ("endless_stdout", CallStatus.OutputLimit),
        ("forge_ready", CallStatus.ProtocolError),
        ("write_root", CallStatus.Raised),
        ("close_stdout", CallStatus.Cancelled),
    ];

    public static async Task RunAsync(Report report, Isolation isolation, int count, int hostileEvery)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options =>
        {
            options.Isolation = isolation;
            options.Limits.Memory = ByteSize.FromMebibytes(64);
            options.Limits.Output = ByteSize.FromMebibytes(1);
            options.Pool.Warm = 2;
            options.Pool.IdleTimeout = TimeSpan.FromSeconds(2);
        });
        var ledger = new Ledger();
        var subscriber = box.System.ActorOf(ActorFactory.Props(() => new Subscriber(ledger)));

        // A first part brings every cache and pool to its size, so that what grows afterwards is a leak.
        var clock = Stopwatch.StartNew();
        await CallAsync(box, ledger, subscriber, count / 5, hostileEvery);
        var before = await SettleAsync(box);
        await CallAsync(box, ledger, subscriber, count - (count / 5), hostileEvery);
        var after = await SettleAsync(box);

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
        int hostileEvery
    )
    {
        var callers = new ParallelOptions { MaxDegreeOfParallelism = 6 };
        var calls = Parallel.ForAsync(0, count, callers, async (number, _) =>
        {
            var isHostile = number % hostileEvery == 0;
            var trial = isHostile ? Hostile(number / hostileEvery) : Harmless(number);
            await RunTrialAsync(box, ledger, subscriber, trial);
        });
        while (await Task.WhenAny(calls, Task.Delay(Random.Shared.Next(500, 2500))) != calls)
        {
            await KillOneAsync(box, ledger);
        }

        await calls;
        ledger.Killed.Clear();
    }

    private static Trial Harmless(int number)
    {
        var tag = $"<{number}>";
        return new Trial(new Call("tagged", tag), CallStatus.Returned, tag);
    }

    private static Trial Hostile(int turn)
    {
        var (how, status) = Attacks[turn % Attacks.Length];
        TimeSpan? timeout = status == CallStatus.TimedOut ? TimeSpan.FromMilliseconds(100) : null;
        return new Trial(new Call("misbehave", how) { Timeout = timeout }, status);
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

    private static async Task<Footprint> SettleAsync(TestSandbox box)
    {
        await Eventually.True(async () =>
            await box.Sandbox.GetStatusAsync() is { Idle: 2, Starting: 0, Removing: 0, Running: 0 }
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

    /// <summary>A call and how it must end. A harmless one must also return and print its tag.</summary>
    private sealed record Trial(Call Call, CallStatus Expected, string? Tag = null)
    {
        public bool IsMetBy(CallResult result, string stdout)
        {
            if (result.Status != Expected)
            {
                return false;
            }

            return Tag is null || (result.GetValue<string>() == Tag && stdout == $"out {Tag}");
        }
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
