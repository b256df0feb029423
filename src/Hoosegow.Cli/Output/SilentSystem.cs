using Akka.Actor;
using Akka.Event;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;

namespace Hoosegow.Cli.Output;

/// <summary>An actor system that leaves stdout to the command.</summary>
internal static class SilentSystem
{
    private const string Settings = """
        akka {
          loglevel = off
          stdout-loglevel = off
          loggers = []
          coordinated-shutdown.run-by-clr-shutdown-hook = off
        }
        """;

    public static ActorSystem Create(Action<ImageProgressed> onProgress)
    {
        var system = ActorSystem.Create("hoosegow", Settings);
        var listener = system.ActorOf(ActorFactory.Props(() => new ProgressListener(onProgress)));
        system.EventStream.Subscribe<ImageProgressed>(listener);
        return system;
    }

    private sealed class ProgressListener : ReceiveActor
    {
        public ProgressListener(Action<ImageProgressed> onProgress) => Receive(onProgress);
    }
}
