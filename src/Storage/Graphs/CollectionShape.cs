using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using static System.Diagnostics.CodeAnalysis.DynamicallyAccessedMemberTypes;

namespace Field.Storage.Graphs;

/// <summary>
/// How one of the framework's collections is taken apart and built again. A member that is kept for a generic type is kept for each of
/// its instances in the native program, so whatever collection the program holds, it can also build.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = Kept)]
[UnconditionalSuppressMessage("Trimming", "IL2077", Justification = Kept)]
internal sealed class CollectionShape
{
    private const string Kept = "The constructor lists every member that is used.";

    // A stack would be built again upside down.
    private static readonly Type[] Kinds =
    [
        typeof(List<>), typeof(Queue<>), typeof(HashSet<>), typeof(SortedSet<>), typeof(Dictionary<,>), typeof(SortedDictionary<,>),
        typeof(SortedList<,>), typeof(OrderedDictionary<,>), typeof(ImmutableList<>), typeof(ImmutableHashSet<>),
        typeof(ImmutableSortedSet<>), typeof(ImmutableDictionary<,>), typeof(ImmutableSortedDictionary<,>),
    ];

    private readonly Type type;
    private readonly object? immutableEmpty, usualComparer;
    private readonly MethodInvoker add;
    private readonly MethodInfo? comparer, toArray;

    [DynamicDependency(PublicParameterlessConstructor, typeof(List<>))]
    [DynamicDependency("AddRange", typeof(List<>))]
    [DynamicDependency("ToArray", typeof(List<>))]
    [DynamicDependency(PublicParameterlessConstructor, typeof(Queue<>))]
    [DynamicDependency("Enqueue", typeof(Queue<>))]
    [DynamicDependency(PublicParameterlessConstructor, typeof(HashSet<>))]
    [DynamicDependency("Add", typeof(HashSet<>))]
    [DynamicDependency("get_Comparer", typeof(HashSet<>))]
    [DynamicDependency(PublicParameterlessConstructor, typeof(SortedSet<>))]
    [DynamicDependency("Add", typeof(SortedSet<>))]
    [DynamicDependency("get_Comparer", typeof(SortedSet<>))]
    [DynamicDependency(PublicParameterlessConstructor, typeof(Dictionary<,>))]
    [DynamicDependency("Add", typeof(Dictionary<,>))]
    [DynamicDependency("get_Comparer", typeof(Dictionary<,>))]
    [DynamicDependency(PublicParameterlessConstructor, typeof(SortedDictionary<,>))]
    [DynamicDependency("Add", typeof(SortedDictionary<,>))]
    [DynamicDependency("get_Comparer", typeof(SortedDictionary<,>))]
    [DynamicDependency(PublicParameterlessConstructor, typeof(SortedList<,>))]
    [DynamicDependency("Add", typeof(SortedList<,>))]
    [DynamicDependency("get_Comparer", typeof(SortedList<,>))]
    [DynamicDependency(PublicParameterlessConstructor, typeof(OrderedDictionary<,>))]
    [DynamicDependency("Add", typeof(OrderedDictionary<,>))]
    [DynamicDependency("get_Comparer", typeof(OrderedDictionary<,>))]
    [DynamicDependency("Empty", typeof(ImmutableList<>))]
    [DynamicDependency("Add", typeof(ImmutableList<>))]
    [DynamicDependency("Empty", typeof(ImmutableHashSet<>))]
    [DynamicDependency("Add", typeof(ImmutableHashSet<>))]
    [DynamicDependency("get_KeyComparer", typeof(ImmutableHashSet<>))]
    [DynamicDependency("Empty", typeof(ImmutableSortedSet<>))]
    [DynamicDependency("Add", typeof(ImmutableSortedSet<>))]
    [DynamicDependency("get_KeyComparer", typeof(ImmutableSortedSet<>))]
    [DynamicDependency("Empty", typeof(ImmutableDictionary<,>))]
    [DynamicDependency("Add", typeof(ImmutableDictionary<,>))]
    [DynamicDependency("get_KeyComparer", typeof(ImmutableDictionary<,>))]
    [DynamicDependency("Empty", typeof(ImmutableSortedDictionary<,>))]
    [DynamicDependency("Add", typeof(ImmutableSortedDictionary<,>))]
    [DynamicDependency("get_KeyComparer", typeof(ImmutableSortedDictionary<,>))]
    public CollectionShape(Type type)
    {
        this.type = type;
        Type kind = type.GetGenericTypeDefinition();
        Type[] arguments = type.GenericTypeArguments;
        Key = arguments.Length == 2 ? TypeShape.Of(arguments[0]) : null;
        Item = TypeShape.Of(arguments[^1]);
        immutableEmpty = type.GetField("Empty")?.GetValue(null);
        toArray = kind == typeof(List<>) ? type.GetMethod("ToArray") : null;
        add = MethodInvoker.Create(type.GetMethod(kind == typeof(List<>) ? "AddRange" : kind == typeof(Queue<>) ? "Enqueue" : "Add")!);
        comparer = type.GetMethod("get_Comparer") ?? type.GetMethod("get_KeyComparer");
        usualComparer = comparer?.Invoke(Empty(), null);
    }

    /// <summary>Null unless it is a dictionary.</summary>
    public TypeShape? Key { get; }

    public TypeShape Item { get; }

    /// <summary>A list goes as an array, and so a long one of plain values at once. Null for the others, which go item by item.</summary>
    public TypeShape? Array => toArray is null ? null : TypeShape.Of(toArray.ReturnType);

    public static bool IsKnown(Type type) => type.IsGenericType && System.Array.IndexOf(Kinds, type.GetGenericTypeDefinition()) >= 0;

    public bool HasUsualComparer(object collection) => comparer?.Invoke(collection, null) == usualComparer;

    public Array ToArray(object list) => (Array)toArray!.Invoke(list, null)!;

    /// <summary>A hash set does not say without its item type.</summary>
    public static int Count(IEnumerable collection)
    {
        if (collection is ICollection counted)
            return counted.Count;
        int count = 0;
        foreach (object? _ in collection)
            count++;
        return count;
    }

    /// <summary>With the default comparer.</summary>
    public object Empty() => immutableEmpty ?? Activator.CreateInstance(type)!;

    /// <summary>Gives the collection that has the item, which for a list is an array of them. A mutable one is changed.</summary>
    public object With(object collection, object? key, object? item)
    {
        object? grown = Key is null ? add.Invoke(collection, item) : add.Invoke(collection, key, item);
        return immutableEmpty is null ? collection : grown!;
    }
}
