using Akka.Actor;
using CsCheck;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Tests;

public sealed class InterleavingProperties : ActorSpec
{
    private enum Step
    {
        Call,
        Repeatable,
        OwnContainer,
        Leased,
        Cancel,
        Answer,
        Print,
        Die,
        Ready,
        Wait,
        LongWait,
        EngineBlip,
        Settle,
    }

    private static readonly string?[] Tenants = [null, "a", "b", "capped"];

    [Fact]
    public async Task Any_interleaving_gives_each_call_exactly_one_result_and_leaks_no_container()
    {
        var scripts = Gen.Select(Gen.Enum<Isolation>(), Gen.Select(Gen.Enum<Step>(), Gen.Int[0, 99]).Array[10, 120]);
        var random = new PCG(1, 20);
        for (var run = 0; run < 300; run++)
        {
            var (isolation, steps) = scripts.Generate(random, null, out _);
            await CheckAsync(isolation, steps, tenants: run % 2 == 0 ? [null] : Tenants);
        }
    }

    private async Task CheckAsync(Isolation isolation, (Step Step, int Pick)[] steps, string?[] tenants)
    {
        Start(options =>
        {
            options.Isolation = isolation;
            options.Pool.Warm = 1;
            options.Pool.MaxConcurrentCalls = 3;
            options.Pool.MaxQueuedCalls = 4;
            options.Limits.Timeout = TimeSpan.FromSeconds(1);
            options.Tenants.Named["capped"] = new() { MaxRunningCalls = 1, MaxQueuedCalls = 1 };
        });
        var inbox = new Mailbox(Sys);
        var lease = Sandbox.Lease();
        var calls = new List<string>();
        var pooled = new List<Call>();
        foreach (var (step, pick) in steps)
        {
            var container = Engine.Live is { Count: > 0 } live ? live[pick % live.Count] : null;
            switch (step)
            {
                case Step.Call or Step.Repeatable or Step.OwnContainer or Step.Leased:
                    var call = new Call("any")
                    {
                        Tenant = tenants[pick % tenants.Length],
                        SafeToRepeat = step == Step.Repeatable,
                        MemoryLimit = step == Step.OwnContainer ? 64 << 20 : null,
                    };
                    calls.Add(call.Id);
                    if (step != Step.Leased)
                    {
                        pooled.Add(call);
                    }

                    (step == Step.Leased ? lease : Sandbox).Supervisor.Tell(new StreamCall(call), inbox.Actor);
                    break;
                case Step.Cancel when calls.Count > 0:
                    Sandbox.Supervisor.Tell(new CancelCall(calls[pick % calls.Count]));
                    break;
                case Step.Answer:
                    container?.Say("return", 1);
                    break;
                case Step.Print:
                    container?.Say("stdout", "x");
                    break;
                case Step.Die:
                    container?.Exit(1);
                    break;
                case Step.Ready:
                    await (container?.SayReady() ?? Task.CompletedTask);
                    break;
                case Step.Wait:
                    Advance(TimeSpan.FromMilliseconds(110));
                    break;
                case Step.LongWait:
                    Advance(TimeSpan.FromSeconds(1));
                    break;
                case Step.EngineBlip:
                    Engine.OnPatrol = () => pick < 30 ? throw new EngineException("blip") : Task.CompletedTask;
                    break;
                case Step.Settle:
                    var status = await Sandbox.GetStatusAsync();
                    Assert.InRange(status.Of("capped").Running, 0, 1);
                    Assert.InRange(status.Running, 0, 3);
                    await Task.Yield();
                    break;
            }
        }

        var stopped = Task.WhenAll(lease.StopAsync(), Sandbox.StopAsync());
        await RunUntilAsync(() => stopped.IsCompleted);
        await Sandbox.Supervisor.GracefulStop(Eventually.Patience);
        await inbox.Actor.GracefulStop(Eventually.Patience);

        var events = inbox.TakeAll().Cast<CallEvent>().ToLookup(happened => happened.CallId);
        Assert.All(calls, id =>
            Assert.Same(events[id].LastOrDefault(), Assert.Single(events[id].OfType<CallResult>()))
        );
        Assert.Empty(Engine.Live);
        if (isolation == Isolation.Shared)
        {
            var visits = pooled.SelectMany(call =>
                events[call.Id].OfType<CallStarted>().Select(started => (started.ContainerId, call.Tenant))
            );
            Assert.Distinct(visits.Distinct().Select(visit => visit.ContainerId));
        }
    }
}
