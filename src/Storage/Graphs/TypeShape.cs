using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using Field.Realtime.Numerics;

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

    /// <summary>A delegate, an interface, or a class of somebody else's.</summary>
    Foreign,
}

/// <summary>What <see cref="GraphWriter"/> and <see cref="GraphReader"/> know of a type.</summary>
internal sealed class TypeShape
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConcurrentDictionary<Type, TypeShape> Known = [];

    private PlainBytes? bytes;
    private (FieldInfo, TypeShape)[]? fields;
    private object[]? constants;
    private TypeShape? item;
    private MethodInfo? toArray;
    private Func<Array, object>? build;

    private TypeShape(Type type)
    {
        Type = type;
        IsStruct = type.IsValueType;
        Form = FormOf(type);
    }

    public Type Type { get; }

    public Form Form { get; }

    public bool IsStruct { get; }

    /// <summary>Of a plain type.</summary>
    public PlainBytes Bytes => bytes ??= PlainBytes.Of(Type);

    /// <summary>Of an array, a collection or an optional value.</summary>
    public TypeShape Item => item ??= Of(
        Nullable.GetUnderlyingType(Type) ?? Type.GetElementType() ?? Type.GetInterface("IEnumerable`1")!.GenericTypeArguments[0]);

    public (FieldInfo Field, TypeShape Shape)[] Fields => fields ??=
        [.. FieldsOf(Type).Where(each => !each.IsDefined(typeof(TransientAttribute))).Select(each => (each, Of(each.FieldType)))];

    /// <summary>An entity's instances of itself, such as the empty plan, which the code may know by their identity.</summary>
    public object[] Constants => constants ??= Form != Form.Entity ? []
        : [.. Type.GetFields(Declared | BindingFlags.Static).Where(each => each.FieldType == Type).Select(each => each.GetValue(null)!)];

    public static TypeShape Of(Type type) => Known.GetOrAdd(type, static unknown => new TypeShape(unknown));

    public Array ItemsOf(IEnumerable collection) =>
        (Array)(toArray ??= typeof(Enumerable).GetMethod(nameof(Enumerable.ToArray))!.MakeGenericMethod(Item.Type))
            .Invoke(null, [collection])!;

    /// <summary>A collection with the default comparer.</summary>
    public object Build(Array items) => (build ??= Builder(items.GetType()))(items);

    private static Form FormOf(Type type)
    {
        if (Nullable.GetUnderlyingType(type) is not null)
            return Form.Optional;
        if (type.IsValueType)
            return IsPlain(type) ? Form.Plain : Form.Value;
        if (type == typeof(string))
            return Form.Text;
        if (type.IsSZArray)
            return Form.Array;
        if (type.IsAbstract || type.IsSubclassOf(typeof(Delegate)))
            return Form.Foreign;
        if (type.Assembly.GetName().Name!.StartsWith("Field.", StringComparison.Ordinal))
            return type.GetMethod(nameof(GetHashCode), [])!.DeclaringType == typeof(object) ? Form.Entity : Form.Value;
        return IsCollection(type) ? Form.Collection : Form.Foreign;
    }

    // A stack would be built again upside down.
    private static bool IsCollection(Type type) =>
        type is { Namespace: "System.Collections.Generic" or "System.Collections.Immutable", IsNested: false, IsGenericType: true }
        && type.IsAssignableTo(typeof(IEnumerable)) && type.GetGenericTypeDefinition() != typeof(Stack<>);

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) => type is null ? []
        : FieldsOf(type.BaseType).Concat(type.GetFields(Declared | BindingFlags.Instance).OrderBy(each => each.MetadataToken));

    private static bool IsPlain(Type type) =>
        type.IsPrimitive
        || (type.IsValueType && Array.TrueForAll(type.GetFields(Declared | BindingFlags.Instance), each => IsPlain(each.FieldType)));

    private Func<Array, object> Builder(Type array)
    {
        if (Type.GetField("Empty")?.GetValue(null) is { } empty)
        {
            MethodInfo add = Type.GetMethod("AddRange", [array]) ?? Type.GetMethod("Union", [array])!;
            return items => add.Invoke(empty, [items])!;
        }
        if (Type.GetConstructor([array]) is { } fromItems)
            return items => fromItems.Invoke([items]);
        return pairs =>
        {
            var dictionary = (IDictionary)Activator.CreateInstance(Type)!;
            foreach (object pair in pairs)
                dictionary.Add(Item.Fields[0].Field.GetValue(pair)!, Item.Fields[1].Field.GetValue(pair));
            return dictionary;
        };
    }
}
