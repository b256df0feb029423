using Akka.Actor;
using Akka.Configuration;
using Akka.Hosting;
using Hoosegow.Actors;

namespace Hoosegow.Manual;

public static class ExistingAppSnippets
{
    public static void Messages(AkkaConfigurationBuilder akka, Config config)
    {
        akka.WithHoosegowMessages();
        var system = ActorSystem.Create("app", config.WithFallback(Sandbox.DefaultConfig()));
    }

    public static void Testing(AkkaConfigurationBuilder akka, ActorSystem system)
    {
        var inmate = new StandIn()
            .On("add", (int a, int b) => a + b)
            .On("parse", int (string text) => throw new FormatException("Not a number."))
            .On("hang", (CancellationToken cancellation) => Task.Delay(Timeout.Infinite, cancellation))
            .On("greet", async (string name, StandInCall call) =>
            {
                await call.WriteAsync($"Hello, {name}.");
                await call.YieldAsync(1);
            });

        akka.WithHoosegow(inmate.Configure); // with Akka.Hosting
        var sandbox = Sandbox.Start(system, inmate.Configure); // with a TestKit's Sys
    }

    public static void Results()
    {
        var returned = new CallResult("id", CallStatus.Returned) { Value = PackedValue.From(42) };
        var rejected = new CallResult("id", CallStatus.Rejected) { Message = "The queue is full." };
    }
}
