using System.Reflection;
using Field.Realtime.Engine;
using NetArchTest.Rules;

namespace Field.Appliance.Tests;

/// <summary>Holds the code to the order that docs/architecture.md gives.</summary>
public sealed class ArchitectureTests
{
    /// <summary>A folder refers only to those in earlier rows.</summary>
    private static readonly string[][] Order =
    [
        ["Numerics"], ["Frame"], ["Shots"], ["Alerts"], ["FirstBreaks"], ["Quality", "Coverage"], ["Sources"], ["Refraction"], ["Statics"],
            ["Conditioning"],
        ["Semblance"], ["Velocity"], ["Imaging"], ["Refinement"], ["Engine"],
    ];

    /// <summary>Classes that never change once they are in a snapshot.</summary>
    private static readonly string[] FrozenClasses = ["AlongLine`1", "LinePath", "StationScale"];

    private static readonly Assembly Realtime = typeof(LineEngine).Assembly;

    private static IEnumerable<Type> RealtimeTypes =>
        Realtime.GetTypes().Where(type => !type.IsNested && type.Namespace?.StartsWith("Field.", StringComparison.Ordinal) is true);

    public static TheoryData<string> Folders => [.. Order.SelectMany(row => row)];

    [Fact]
    public void Every_folder_of_Realtime_has_its_place_in_the_order() => Assert.Equal(
        Order.SelectMany(row => row).Order(),
        RealtimeTypes.Select(type => type.Namespace!.Split('.').ElementAtOrDefault(2)).Distinct().Order());

    [Theory]
    [MemberData(nameof(Folders))]
    public void A_folder_refers_only_to_those_before_it(string folder)
    {
        string[] barred = [.. Order.SkipWhile(row => !row.Contains(folder)).SelectMany(row => row).Except([folder]).Select(Namespace)];
        Assert.Empty(Users(Types.InAssembly(Realtime).That().ResideInNamespace(Namespace(folder)).And(), [.. barred, "Field.Storage"]));
    }

    [Fact]
    public void A_reference_is_seen_where_there_is_one() =>
        Assert.Contains(nameof(LineEngine), Users(Types.InAssembly(Realtime).That(), [Namespace("Coverage")]));

    [Theory]
    [InlineData("Field.Plots")]
    [InlineData("Field.Display")]
    [InlineData("Field.Office")]
    public void The_screen_and_the_exports_use_values_and_interfaces_and_none_of_the_working_parts(string project)
    {
        IEnumerable<string> workingParts = RealtimeTypes
            .Where(type => type is { IsClass: true, IsAbstract: false } && type.GetMethod("<Clone>$") is null)
            .Where(type => !FrozenClasses.Contains(type.Name))
            .Select(type => type.FullName!);
        string[] folders = ["Semblance", "Numerics.Kernels", "Numerics.Solvers", "Numerics.Paging"];
        string[] barred = [.. workingParts, .. folders.Select(Namespace), "Field.Storage.Journals", "Field.Storage.Catalogues"];

        Assert.Empty(Users(Types.InAssembly(Assembly.Load(project)).That(), barred));
    }

    private static string Namespace(string folder) => $"Field.Realtime.{folder}";

    private static string[] Users(Predicate types, string[] used) =>
        [.. types.HaveDependencyOnAny(used).GetTypes().Select(type => type.Name)];
}
