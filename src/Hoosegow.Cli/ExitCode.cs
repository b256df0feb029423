using Hoosegow.Actors;

namespace Hoosegow.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int Usage = 2;

    public static int For(CallResult result) => result.Status == CallStatus.Returned ? Success : Failure;
}

/// <summary>The command line, or a request to a node, is wrong.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>The command was right and could not be carried out.</summary>
internal class FailureException(string message) : Exception(message);
