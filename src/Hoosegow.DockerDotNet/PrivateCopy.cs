#nullable enable

using System;
using System.IO;
using System.Linq;
using Microsoft.Build.Framework;
using Mono.Cecil;
using Mono.Cecil.Cil;

/// <summary>The build task that turns Docker.DotNet's assembly into our private copy.</summary>
public sealed class PrivateCopy : Microsoft.Build.Utilities.Task
{
    [Required]
    public string Original { get; set; } = "";

    /// <summary>Where to write the copy. Its file name becomes the assembly's name.</summary>
    [Required]
    public string Copy { get; set; } = "";

    /// <summary>The assemblies that may use the copy.</summary>
    [Required]
    public string[] Friends { get; set; } = [];

    /// <summary>The folders of the assemblies that the original refers to.</summary>
    [Required]
    public string[] SearchPath { get; set; } = [];

    public override bool Execute()
    {
        using var resolver = new DefaultAssemblyResolver();
        Array.ForEach(SearchPath, resolver.AddSearchDirectory);
        using var module = ModuleDefinition.ReadModule(Original, new ReaderParameters { AssemblyResolver = resolver });

        Rename(module);
        HideFromAllButFriends(module);
        LeaveConnectionHeaderToCaller(module);
        EndHeaderLinesAsHttpDoes(module);

        module.Write(Copy, new WriterParameters { DeterministicMvid = true });
        return true;
    }

    private void Rename(ModuleDefinition module)
    {
        module.Name = Path.GetFileName(Copy);
        module.Assembly.Name.Name = Path.GetFileNameWithoutExtension(Copy);

        // The original's signature does not hold for the copy.
        module.Assembly.Name.PublicKey = [];
        module.Attributes &= ~ModuleAttributes.StrongNameSigned;
    }

    private void HideFromAllButFriends(ModuleDefinition module)
    {
        foreach (var type in module.Types)
        {
            type.IsNotPublic = true;
        }

        var attributes = module.Assembly.CustomAttributes;
        var originalGrant = attributes.Single(each => each.AttributeType.Name == "InternalsVisibleToAttribute");
        attributes.Remove(originalGrant);
        foreach (var friend in Friends)
        {
            var grant = new CustomAttribute(originalGrant.Constructor);
            grant.ConstructorArguments.Add(new CustomAttributeArgument(module.TypeSystem.String, friend));
            attributes.Add(grant);
        }
    }

    /// <summary>
    /// The original adds "Connection: close" to every request, after the last point at which a caller can step in. An
    /// attach has to say "Connection: Upgrade" alone, as the docker command does.
    /// </summary>
    private static void LeaveConnectionHeaderToCaller(ModuleDefinition module)
    {
        var body = module
            .GetTypes()
            .SelectMany(type => type.Methods)
            .Single(method => method.HasBody && method.Body.Instructions.Any(SetsConnectionClose))
            .Body;
        var call = body.Instructions.Single(SetsConnectionClose);

        // In place of the call, its two arguments are dropped.
        call.OpCode = OpCodes.Pop;
        call.Operand = null;
        body.GetILProcessor().InsertAfter(call, Instruction.Create(OpCodes.Pop));
    }

    /// <summary>The original ends them as the host's system does, and HTTP lets a proxy refuse that.</summary>
    private static void EndHeaderLinesAsHttpDoes(ModuleDefinition module)
    {
        var text = module.TypeSystem.String;
        var replaceLineEndings = new MethodReference("ReplaceLineEndings", text, text) { HasThis = true };
        replaceLineEndings.Parameters.Add(new ParameterDefinition(text));

        var connection = module.GetType("Microsoft.Net.Http.Client.HttpConnection");
        var body = connection.Methods.Single(method => method.Name == "SerializeRequest").Body;
        var exit = body.Instructions.Single(instruction => instruction.OpCode == OpCodes.Ret);
        var code = body.GetILProcessor();
        code.InsertBefore(exit, Instruction.Create(OpCodes.Ldstr, "\r\n"));
        code.InsertBefore(exit, Instruction.Create(OpCodes.Callvirt, replaceLineEndings));
    }

    private static bool SetsConnectionClose(Instruction instruction) =>
        instruction.Operand is MethodReference { Name: "set_ConnectionClose" };
}
