using Hoosegow.Actors;

namespace Hoosegow.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int Usage = 2;

    public static int For(CallResult result) => result.Status == CallStatus.Returned ? Success : Failure;
}
