using Akka.Actor;
using Akka.Hosting;
using Hoosegow.Actors;
using Hoosegow.Actors.Cluster;
using Hoosegow.Actors.Jobs;
using Microsoft.Extensions.DependencyInjection;
using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;
using Assembly = System.Reflection.Assembly;

namespace Hoosegow.Architecture.Tests;

/// <summary>With <c>serialize-messages</c> on, Akka drops a message that its serializers cannot copy.</summary>
public sealed class MessageTests
{
    private static readonly string[] Packages = [Layers.Core, Layers.Cluster, Layers.Jobs];

    [Fact]
    public void Every_message_that_an_actor_takes_is_local_or_has_a_serializer_of_ours()
    {
        var bound = BoundTypes(akka => akka.WithHoosegowProxy().WithHoosegowJobs(_ => { }));
        var messages = Packages.SelectMany(MessagesOf).Distinct().ToList();

        var forgotten = messages
            .Where(type => !type.IsAssignableTo(typeof(INoSerializationVerificationNeeded)))
            .Where(type => !bound.Exists(type.IsAssignableTo));

        Assert.Contains(typeof(CancelCall), messages);
        Assert.Contains(messages, type => type.Name == "GraceOver");
        Assert.Empty(forgotten);
    }

    private static List<Type> BoundTypes(Action<AkkaConfigurationBuilder> configure)
    {
        var builder = new AkkaConfigurationBuilder(new ServiceCollection(), "any");
        configure(builder);
        var bindings = builder.Configuration.Value.GetConfig("akka.actor.serialization-bindings");
        return [.. bindings.AsEnumerable().Select(binding => Type.GetType(binding.Key, throwOnError: true)!)];
    }

    /// <summary>Those of our types that some actor tests an <see cref="object"/> for.</summary>
    private static List<Type> MessagesOf(string package)
    {
        var assembly = Assembly.Load(package);
        using var module = ModuleDefinition.ReadModule(assembly.Location);
        var actors = module.GetAllTypes().Where(type => type.BaseType?.Name == nameof(UntypedActor));
        var methods = actors.SelectMany(actor => actor.Methods).Where(method => method.HasBody);
        return [.. methods.SelectMany(TypesTestedIn).Where(IsOurs).Select(Load)];
    }

    private static IEnumerable<TypeReference> TypesTestedIn(MethodDefinition method)
    {
        method.Body.SimplifyMacros();
        return method
            .Body.Instructions.Where(step => step.OpCode == OpCodes.Isinst && LoadsAnObject(step.Previous))
            .Select(step => (TypeReference)step.Operand);
    }

    private static bool LoadsAnObject(Instruction step) =>
        step.Operand
            is ParameterReference { ParameterType.MetadataType: MetadataType.Object }
                or VariableReference { VariableType.MetadataType: MetadataType.Object };

    private static bool IsOurs(TypeReference type) => type.FullName.StartsWith("Hoosegow.", StringComparison.Ordinal);

    private static Type Load(TypeReference type)
    {
        var assembly = Assembly.Load(type.Scope.Name.Replace(".dll", "", StringComparison.Ordinal));
        return assembly.GetType(type.FullName.Replace('/', '+'), throwOnError: true)!;
    }
}
