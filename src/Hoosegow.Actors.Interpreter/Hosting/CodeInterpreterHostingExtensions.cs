using Akka.Hosting;
using Hoosegow.Actors.Interpreter.Images;

namespace Hoosegow.Actors.Interpreter;

/// <summary>Adds interpreters to an actor system that Akka.Hosting builds.</summary>
public static class CodeInterpreterHostingExtensions
{
    /// <summary>
    /// Starts an interpreter, which <see cref="CodeInterpreter.For"/> then finds. A system can have one for each
    /// language. It drains when the application stops.
    /// </summary>
    /// <param name="builder">The actor system's builder.</param>
    /// <param name="language">What it runs.</param>
    /// <param name="configure">Changes the default options.</param>
    public static AkkaConfigurationBuilder WithCodeInterpreter(
        this AkkaConfigurationBuilder builder,
        CodeLanguage language,
        Action<CodeInterpreterOptions>? configure = null
    )
    {
        var setup = new SandboxSetup(language, configure);
        return language == CodeLanguage.Python
            ? Add<PythonInterpreter>(builder, setup)
            : Add<CsharpInterpreter>(builder, setup);
    }

    private static AkkaConfigurationBuilder Add<TKey>(AkkaConfigurationBuilder builder, SandboxSetup setup) =>
        builder
            .WithHoosegow<TKey>(setup.Apply)
            .WithActors((system, _) => CodeInterpreter.Register(system, Sandbox.For<TKey>(system), setup.Settings));

    // The registry's keys. A sandbox is named after its key, in logs and metrics.
    private sealed class PythonInterpreter;

    private sealed class CsharpInterpreter;
}
