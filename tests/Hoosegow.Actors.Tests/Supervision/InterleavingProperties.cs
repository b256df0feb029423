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

    [Fact]
    public async Task Any_interleaving_gives_each_call_exactly_one_result_and_leaks_no_container()
    {
        var scripts = Gen.Select(Gen.Enum<Isolation>(), Gen.Select(Gen.Enum<Step>(), Gen.Int[0, 99]).Array[10, 120]);
        var random = new PCG(1, 20);
        for (var run = 0; run < 300; run++)
        {
            var (isolation, steps) = scripts.Generate(random, null, out _);
            await CheckAsync(isolation, steps);
        }
    }

    private async Task CheckAsync(Isolation isolation, (Step Step, int Pick)[] steps)
    {
        Start(options =>
            (
                options.Isolation,
                options.Pool.Warm,
                options.Pool.MaxConcurrentCalls,
                options.Pool.MaxQueuedCalls,
                options.Limits.Timeout
            ) = (isolation, 1, 3, 4, TimeSpan.FromSeconds(1))
        );
        var inbox = new Mailbox(Sys);
        var lease = Sandbox.Lease();
        var calls = new List<string>();
        foreach (var (step, pick) in steps)
        {
            var container = Engine.Live is { Count: > 0 } live ? live[pick % live.Count] : null;
            switch (step)
            {
                case Step.Call or Step.Repeatable or Step.OwnContainer or Step.Leased:
                    var call = new Call("any")
                    {
                        SafeToRepeat = step == Step.Repeatable,
                        MemoryLimit = step == Step.OwnContainer ? 64 << 20 : null,
                    };
                    calls.Add(call.Id);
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
                    await Sandbox.GetStatusAsync();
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
    }
}
