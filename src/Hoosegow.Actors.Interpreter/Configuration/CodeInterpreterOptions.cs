namespace Hoosegow.Actors.Interpreter;

/// <summary>The languages that there is an interpreter for.</summary>
public enum CodeLanguage
{
    /// <summary>Python 3, as in a notebook.</summary>
    Python,

    /// <summary>C#, compiled by Roslyn inside the container.</summary>
    CSharp,
}

/// <summary>The settings of one interpreter. They are checked when it starts.</summary>
public sealed class CodeInterpreterOptions
{
    internal CodeInterpreterOptions(HoosegowOptions sandbox)
    {
        Sandbox = sandbox;
        sandbox.Inmate = null;
        sandbox.Image = null;
        sandbox.Limits.Memory = ByteSize.FromMebibytes(1024);
        sandbox.Limits.Scratch = ByteSize.FromMebibytes(256);
        sandbox.Limits.Pids = 256;
        sandbox.Pool.Warm = 1;

        // In shared isolation, the code of every run stays loaded.
        sandbox.Pool.MaxCallsPerContainer = 1000;
    }

    /// <summary>
    /// What is built into the image. For Python, a requirement such as <c>pandas==2.3.0</c>, or the path of a wheel.
    /// For C#, a NuGet package and its version, such as <c>Humanizer.Core@3.0.10</c>.
    /// </summary>
    public IList<string> Packages { get; } = [];

    /// <summary>Containers that are kept started for new notebooks. Single runs have the sandbox's own.</summary>
    public int WarmNotebooks { get; set; } = 1;

    /// <summary>
    /// The limits, the pool and the engine. Set <see cref="HoosegowOptions.Image"/> only to an interpreter's image that
    /// was built before.
    /// </summary>
    public HoosegowOptions Sandbox { get; }
}
