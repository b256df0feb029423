// An image's builder looks for this, since the runner of an older package would not do what a new warden promises.
[assembly: System.Reflection.AssemblyMetadata("Hoosegow.WorkerLink", "1")]

namespace Hoosegow.Inmate.Link;

/// <summary>How a process learns that a warden has started it, and where it finds that warden.</summary>
internal static class WorkerLink
{
    public const string RoleVariable = "HOOSEGOW_WORKER";
    public const string WorkerRole = "1";
    public const string ForkServerRole = "fork";

    public const int CallsFd = 100;
    public const int MessagesFd = 101;
    public const int AnswersFd = 102;

    /// <summary>A fork server has only this one.</summary>
    public const int RequestsFd = 100;
}
