using Akka.Actor;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Hosting;

/// <summary>
/// Closes the database when the system stops. As a system actor it stops after every job's actor, and before the system
/// counts as terminated. A termination callback can run later than that, when the next host already wants the folder.
/// </summary>
internal sealed class DatabaseKeeper(Database database) : UntypedActor
{
    protected override void OnReceive(object message) => Unhandled(message);

    protected override void PostStop() => database.Dispose();
}
