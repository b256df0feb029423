using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Tests;

/// <summary>A fake engine whose containers greet as a warden does, and accept each call or command.</summary>
public abstract class WardenSpec : ActorSpec
{
    internal static readonly CommandCall Fresh = new("cat");
    internal static readonly CommandCall InProcess = new("cat") { Isolation = Isolation.Process };

    private static readonly Dictionary<string, long> Usage = new() { ["cpu_us"] = 7000, ["peak_bytes"] = 4096 };

    private protected WardenSpec()
    {
        Engine.OnStart = Greet;
        Engine.OnCall = container =>
        {
            if (container.LastInput[0] != AnswerMessage.Mark)
            {
                container.Say("accepted", null);
            }
        };
    }

    internal static Task Greet(FakeContainer container) =>
        container.SayReady("shared", "process", Features.Commands, Features.Limits);

    /// <summary>Sends a result with 7 ms of CPU time, and in process isolation the greeting that follows it.</summary>
    internal async Task<CallResult> AnswerAsync(FakeContainer container, string kind, object? body)
    {
        container.Say(new[] { kind, body, Usage });
        if (container.Spec.Isolation == Isolation.Process)
        {
            await Greet(container);
        }

        return await FishForMessageAsync<CallResult>(_ => true);
    }

    internal Task<CallResult> ExitAsync(FakeContainer container, int code = 0) =>
        AnswerAsync(container, "exit", new Dictionary<string, int> { ["code"] = code });

    /// <summary>Runs a command to its end, and returns its container.</summary>
    internal async Task<FakeContainer> RunAsync(CommandCall command)
    {
        var container = await BeginAsync(command);
        (await ExitAsync(container)).Is(CallStatus.Returned);
        return container;
    }
}
