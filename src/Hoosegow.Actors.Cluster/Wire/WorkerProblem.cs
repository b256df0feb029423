using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Cluster.Wire;

/// <summary>
/// Why a worker says that it takes no calls. <see cref="Load.Problem"/> carries only a sentence, so this is the one
/// place where a sentence is compared. Released nodes know a draining worker by the same words.
/// </summary>
internal abstract record WorkerProblem(string Sentence)
{
    private static readonly string ShuttingDownSentence = new Reason.ShuttingDown().Text;

    public static WorkerProblem? Read(string? sentence)
    {
        if (sentence is null)
        {
            return null;
        }

        return sentence == ShuttingDownSentence ? new ShuttingDown() : new Unable(sentence);
    }

    /// <summary>It is stopping in good order.</summary>
    public sealed record ShuttingDown() : WorkerProblem(ShuttingDownSentence);

    /// <summary>Its engine or its image is not ready.</summary>
    public sealed record Unable(string Sentence) : WorkerProblem(Sentence);
}
