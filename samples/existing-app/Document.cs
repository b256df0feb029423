using Akka.Actor;
using Akka.Persistence;
using Hoosegow.Actors;

namespace ExistingApp;

/// <summary>Published on the event stream when a document has come back from the journal with its result.</summary>
public sealed record Recovered(string Name, CallResult Result) : INoSerializationVerificationNeeded;

/// <summary>A sharded entity. It has each upload processed in the sandbox, and persists the result as it is.</summary>
public sealed class Document : ReceivePersistentActor
{
    private CallResult? _latest;

    public Document(string name)
    {
        PersistenceId = $"document-{name}";
        Recover<CallResult>(result => _latest = result);
        Recover<RecoveryCompleted>(_ => Announce(name));
        Command<Upload>(Process);
        Command<CallResult>(result => Persist(result, Answer));
    }

    public override string PersistenceId { get; }

    private void Process(Upload upload)
    {
        var result = Sandbox.For(Context.System).CallAsync(new Call("reverse", upload.Text));
        result.PipeTo(Self, Sender);
    }

    private void Answer(CallResult result)
    {
        _latest = result;
        Sender.Tell(result);
    }

    private void Announce(string name)
    {
        if (_latest is not null)
        {
            Context.System.EventStream.Publish(new Recovered(name, _latest));
        }
    }
}
