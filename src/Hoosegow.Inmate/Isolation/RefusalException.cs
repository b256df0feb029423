namespace Hoosegow.Inmate.Isolation;

/// <summary>Why calls cannot be kept apart in this container.</summary>
internal sealed class RefusalException(string cause) : Exception(cause)
{
    public static RefusalException CannotCheck(Exception cause) =>
        new($"the runner cannot check what a call leaves behind ({cause.Message})");
}
