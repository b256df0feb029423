using Akka.Actor;
using Hoosegow.Actors;

namespace SampleHost;

/// <summary>Shows the main steps of the image's build, which happens only when the inmate has changed.</summary>
internal sealed class BuildNotices : ReceiveActor
{
    public BuildNotices() =>
        Receive<ImageProgressed>(step =>
        {
            if (step.IsNotice || step.Text.Split(' ')[0] is "Pulling" or "Publishing" or "Building")
            {
                Console.WriteLine($"   ({step.Text})");
            }
        });
}
