using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Field.Realtime.Numerics;
using static System.Diagnostics.CodeAnalysis.DynamicallyAccessedMemberTypes;

namespace Field.Storage.Graphs;

/// <summary>How the values of a type are laid down.</summary>
internal enum Form
{
    /// <summary>It holds no references, and goes as its bytes.</summary>
    Plain,

    Text,

    /// <summary>A nullable struct: whether it is there, and then its value.</summary>
    Optional,

    Array,

    /// <summary>One of the framework's: its items, from which it is built again. Hash codes differ from run to run.</summary>
    Collection,

    /// <summary>A struct or a record, field by field. It may be a key, so it is whole before anything else is read.</summary>
    Value,

    /// <summary>Any other class of ours. These may refer to each other in long rings, so their fields wait their turn.</summary>
    Entity,

    /// <summary>A delegate, an interface, or a type of somebody else's.</summary>
    Foreign,
}

/// <summary>
/// What <see cref="GraphWriter"/> and <see cref="GraphReader"/> know of a type. The native program can make no new type as it runs, and
/// has members by name only where the compiler was told to keep them: all of our own, and of the framework's those listed here and in
/// <see cref="CollectionShape"/>. Any other type is foreign in every build, so that the tests find it.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2067", Justification = Kept)]
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = Kept)]
[UnconditionalSuppressMessage("Trimming", "IL2072", Justification = Kept)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = Kept)]
internal sealed class TypeShape
{
    private const string Kept = "Kept.xml keeps our types whole, and the framework's types are listed.";
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConcurrentDictionary<Type, TypeShape> Known = [];

    private static readonly Type[] PlainStructs = [typeof(DateTime), typeof(TimeSpan), typeof(Half), typeof(System.Numerics.Complex)];

    private (FieldInfo, TypeShape)[]? fields;
    private object[]? constants;
    private TypeShape? item;
    private CollectionShape? collection;

    private TypeShape(Type type)
    {
        Type = type;
        IsStruct = type.IsValueType;
        Form = FormOf(type);
        Size = Form == Form.Plain ? RuntimeHelpers.SizeOf(type.TypeHandle) : 0;
    }

    public Type Type { get; }

    public Form Form { get; }

    public bool IsStruct { get; }

    /// <summary>Of a plain type, in bytes.</summary>
    public int Size { get; }

    /// <summary>Of an array or an optional value.</summary>
    public TypeShape Item => item ??= Of(Nullable.GetUnderlyingType(Type) ?? Type.GetElementType()!);

    public CollectionShape Collection => collection ??= new CollectionShape(Type);

    public (FieldInfo Field, TypeShape Shape)[] Fields => fields ??= SavedFields(Type);

    /// <summary>An entity's instances of itself, such as the empty plan, which the code may know by their identity.</summary>
    public object[] Constants => constants ??= Form != Form.Entity ? [] : Array.ConvertAll(
        Array.FindAll(FieldsOf(Type, BindingFlags.Static), each => each.FieldType == Type), each => each.GetValue(null)!);

    public static TypeShape Of(Type type) => Known.GetOrAdd(type, static unknown => new TypeShape(unknown));

    /// <summary>An instance on which no constructor has run.</summary>
    public object Blank() => RuntimeHelpers.GetUninitializedObject(Type);

    /// <summary>The memory of a plain value. Every box holds its value where a <see cref="StrongBox{T}"/> does.</summary>
    public Span<byte> BytesOf(object boxed) => MemoryMarshal.CreateSpan(ref Unsafe.As<StrongBox<byte>>(boxed).Value, Size);

    /// <summary>The memory of an array of plain values.</summary>
    public Span<byte> BytesWithin(Array items) =>
        MemoryMarshal.CreateSpan(ref MemoryMarshal.GetArrayDataReference(items), checked(items.Length * Size));

    private static Form FormOf(Type type)
    {
        if (Nullable.GetUnderlyingType(type) is not null)
            return Form.Optional;
        if (type.IsValueType)
            return IsPlain(type) ? Form.Plain : HasKnownFields(type) ? Form.Value : Form.Foreign;
        if (type == typeof(string))
            return Form.Text;
        if (type.IsSZArray)
            return Form.Array;
        if (type.IsAbstract || type.IsSubclassOf(typeof(Delegate)))
            return Form.Foreign;
        if (IsOurs(type))
            return HasOwnEquality(type) ? Form.Value : Form.Entity;
        return CollectionShape.IsKnown(type) ? Form.Collection : Form.Foreign;
    }

    private static bool IsOurs(Type type) => type.Assembly.FullName!.StartsWith("Field.", StringComparison.Ordinal);

    private static bool HasOwnEquality(Type type) => IsOurs(type)
        && (type.GetMethod(nameof(GetHashCode), Declared | BindingFlags.Instance, []) is not null || HasOwnEquality(type.BaseType!));

    [DynamicDependency(PublicFields, typeof(ValueTuple<,>))]
    [DynamicDependency(PublicFields, typeof(ValueTuple<,,>))]
    [DynamicDependency(PublicFields, typeof(ValueTuple<,,,>))]
    [DynamicDependency(PublicFields, typeof(ValueTuple<,,,,>))]
    [DynamicDependency(NonPublicFields, typeof(ImmutableArray<>))]
    private static bool HasKnownFields(Type type) => IsOurs(type) || (type.IsGenericType && type.GetGenericTypeDefinition() is var kind
        && (kind == typeof(ValueTuple<,>) || kind == typeof(ValueTuple<,,>) || kind == typeof(ValueTuple<,,,>)
            || kind == typeof(ValueTuple<,,,,>) || kind == typeof(ImmutableArray<>)));

    private static bool IsPlain(Type type)
    {
        if (Nullable.GetUnderlyingType(type) is { } underlying)
            return IsPlain(underlying);
        if (type.IsPrimitive || type.IsEnum || Array.IndexOf(PlainStructs, type) >= 0)
            return true;
        return type.IsValueType && HasKnownFields(type)
            && Array.TrueForAll(FieldsOf(type, BindingFlags.Instance), each => IsPlain(each.FieldType));
    }

    private static (FieldInfo, TypeShape)[] SavedFields(Type type)
    {
        List<(FieldInfo, TypeShape)> saved = IsOurs(type.BaseType!) ? [.. SavedFields(type.BaseType!)] : [];
        foreach (FieldInfo each in FieldsOf(type, BindingFlags.Instance))
        {
            if (!each.IsDefined(typeof(TransientAttribute), inherit: false))
                saved.Add((each, Of(each.FieldType)));
        }
        return [.. saved];
    }

    /// <summary>By name, since reflection promises no order.</summary>
    private static FieldInfo[] FieldsOf(Type type, BindingFlags kind)
    {
        FieldInfo[] all = type.GetFields(Declared | kind);
        Array.Sort(all, (one, other) => string.CompareOrdinal(one.Name, other.Name));
        return all;
    }
}
