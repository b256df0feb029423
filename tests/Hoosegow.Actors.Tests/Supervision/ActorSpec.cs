using Akka.Actor;
using Akka.Configuration;
using Akka.Event;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using Hoosegow.Actors.Diagnostics;
using Hoosegow.Actors.Hosting;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Actors.Tests;

/// <summary>A supervisor on a fake engine, in virtual time.</summary>
public abstract class ActorSpec()
    : TestKit(
        $$"""
        akka.scheduler.implementation = "{{typeof(VirtualScheduler).AssemblyQualifiedName}}"
        akka.loglevel = off
        akka.coordinated-shutdown.run-by-actor-system-terminate = off
        akka.test.single-expect-default = 30s
        {{TestSandbox.SerializingSystem}}
        """
    )
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(50);

    internal FakeEngine Engine { get; } = new();

    internal Sandbox Sandbox { get; private set; } = null!;

    internal new TimeSpan Now => Sys.Scheduler.MonotonicClock;

    internal void Start(Action<HoosegowOptions>? configure = null) =>
        Sandbox = Startup.Start(
            Sys,
            $"sandbox-{Guid.NewGuid():N}",
            CheckedOptions.Create(options =>
            {
                (options.Image, options.Pool.Warm) = ("fake", 0);

                // Virtual time does not wait for a session, which would take a late read for a silent engine.
                options.Engine.Timeout = TimeSpan.FromMinutes(30);
                configure?.Invoke(options);
            }),
            Engine
        );

    /// <summary>Subscribes to a call, and returns its container once the call has started.</summary>
    internal async Task<FakeContainer> BeginAsync(
        SandboxCall? call = null,
        TestKitBase? subscriber = null,
        int? window = null
    )
    {
        subscriber ??= this;
        Sandbox.Supervisor.Tell(new StreamCall(call ?? new Call("any")) { Window = window }, subscriber.TestActor);
        var started = await subscriber.ExpectMsgAsync<CallStarted>();
        return Engine.All.Single(container => container.Id == started.ContainerId);
    }

    internal Task UntilAsync(Func<SandboxStatus, bool> condition) =>
        Eventually.True(async () => condition(await Sandbox.GetStatusAsync()));

    internal void Advance(TimeSpan time) => ((TestScheduler)Sys.Scheduler).Advance(time);

    /// <summary>Lets virtual time run, in small steps between which the supervisor catches up.</summary>
    internal async Task RunUntilAsync(Func<bool> condition)
    {
        for (var end = Now + TimeSpan.FromHours(1); !condition(); await Sandbox.GetStatusAsync())
        {
            Assert.True(Now < end, "An hour of virtual time passed, and the condition did not become true.");
            Advance(Step);
            await Task.Yield();
        }
    }

    internal async Task<T> RunUntilAsync<T>(Task<T> task)
    {
        await RunUntilAsync(() => task.IsCompleted);
        return await task;
    }
}

/// <summary>The test kit's scheduler, whose monotonic clocks are virtual too.</summary>
public sealed class VirtualScheduler(Config config, ILoggingAdapter log) : TestScheduler(config, log), ITimeProvider
{
    TimeSpan ITimeProvider.MonotonicClock => Now - DateTimeOffset.UnixEpoch;

    TimeSpan ITimeProvider.HighResMonotonicClock => Now - DateTimeOffset.UnixEpoch;
}
